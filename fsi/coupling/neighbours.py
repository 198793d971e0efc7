"""What one path from rest shows about problems that differ a little from its own."""

import math
from functools import lru_cache
from itertools import takewhile

import numpy as np

from fsi.case.unit import Unit
from fsi.coupling.newton import Jacobian
from fsi.coupling.path import NEAR_FOLD, Path, Stage
from fsi.model.films import Films
from fsi.model.model import Model
from fsi.model.point import Point
from fsi.model.problem import Problem
from fsi.model.variables import BATCH_LOG_WIDTH, batch_coordinate, variable
from fsi.numerics.arrays import Number

_LEAST_DETERMINANT_RATIO = 0.6
"""A path has about this determinant ratio left at 15 % below a fold."""
_LEAST_DIP = 0.6
"""A gap that falls below this fraction of both its first and its last width may close for a neighbour."""


def least_safe_gap_mm(
    path: Path, pressure_MPa: float, least_width_mm: float, distance: float
) -> float | None:
    """The gap above which a neighbour's solution lies on the neighbour's own path from rest. None if there is none.

    The `distance` is in batch widths, and acts like a factor on the load. So a neighbour is safe if this path keeps
    far from any fold up to that factor. If the path ends where the mesh no longer resolves a pinched exit, the
    neighbours are safe that are less pinched. `least_width_mm` is the narrowest gap at the pressure.
    """
    stages, end = path.up_to(NEAR_FOLD * math.exp(BATCH_LOG_WIDTH * distance) * pressure_MPa)
    so_far = [stage.least_width_mm for stage in stages if stage.pressure_MPa < pressure_MPa]
    if min(so_far) < _LEAST_DIP * min(so_far[0], least_width_mm):
        return None
    far = list(takewhile(lambda stage: stage.determinant_ratio > _LEAST_DETERMINANT_RATIO, stages))
    if len(far) == len(stages):
        return 0.0
    return far[-1].least_width_mm if end and end.is_pinched else None


def distance(path: Path, model: Model, point: Point) -> float:
    """How far a model at a point's jacket ratio lies from a path's, in batch widths. It is infinite on another grid."""
    known = path.model
    if path.flow_model != point.model or [gap.grid for gap in known.gaps] != [gap.grid for gap in model.gaps]:
        return math.inf
    found = _between(known.unit, "jacket_ratio", path.jacket_ratio, point.jacket_ratio)
    if known is model:
        return found
    pairs = zip(known.gaps, model.gaps, strict=True)
    of_gaps = max(np.abs(np.log(own.rest_width / other.rest_width)).max() for own, other in pairs)
    sizes = np.abs(known.opening_matrix).max(axis=0) + 1e-300
    of_walls = (np.abs(model.opening_matrix - known.opening_matrix).max(axis=0) / sizes).max()
    return found + float(of_gaps + of_walls) / BATCH_LOG_WIDTH + _between_fluids(known.unit, model.unit)


def shift_of(path: Path, problem: Problem) -> Number:
    """About how far a neighbour's opening lies from the path's own: one Newton step, taken at the nearest stage."""
    pressure = problem.flow.potential.pressure_MPa.item()
    if not (stages := path.up_to(pressure)[0][1:]):
        return 0.0
    stage = min(stages, key=lambda stage: abs(math.log(stage.pressure_MPa / pressure)))
    own, films, jacobian = _linearised(path, stage)
    by_loads = Problem(problem.model, own.flow, problem.jacket_ratio).opening_under(films) - stage.opening
    wider = problem.model.nodal_rest_width - path.model.nodal_rest_width
    return (jacobian.solve(by_loads + wider) - wider) * min(1, pressure / stage.pressure_MPa)


@lru_cache(maxsize=8)
def _linearised(path: Path, stage: Stage) -> tuple[Problem, Films, Jacobian]:
    problem = path.problem_at(stage.pressure_MPa)
    films = problem.films(stage.opening)
    return problem, films, Jacobian(problem, films)


def _between_fluids(unit: Unit, other: Unit) -> float:
    if unit.fluid is other.fluid:
        return 0.0
    found = 0.0
    for (name, own), (_, value) in zip(unit.fluid, other.fluid, strict=True):
        if own != value:
            is_number = isinstance(own, float) and isinstance(value, float) and variable(name).held != "apart"
            found += _between(unit, f"fluid.{name}", own, value) if is_number else math.inf
    return found


def _between(unit: Unit, key: str, first: float, second: float) -> float:
    places = batch_coordinate(unit, key, np.array([first, second]))
    return 0.0 if places is None else float(abs(places[1] - places[0]))
