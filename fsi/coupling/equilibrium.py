"""An operating point's solution on two nested meshes, or the reason why it has none."""

import contextlib
from collections.abc import Callable
from functools import lru_cache

from fsi.case.schema import MAX_FINENESS
from fsi.case.unit import Unit, fluid_law, is_axisymmetric
from fsi.coupling import failures
from fsi.coupling.newton import TOLERANCE, newton
from fsi.coupling.path import TRUST_RADIUS, End, Path
from fsi.coupling.solution import Solution
from fsi.errors import InputError
from fsi.flow.laws import flow_law
from fsi.model.model import model_of
from fsi.model.point import Point
from fsi.model.problem import NotConverged, Problem, State
from fsi.solid.body import splits
from fsi.solid.condenser import Condenser

COARSE_TOLERANCE = 1e-6
"""The tolerance on the coarser mesh, which only serves the error estimate."""
NEAR_FOLD = 1.1
"""A fold below this many times the pressure is warned of."""

Finder = Callable[[Unit, Point, Condenser], Solution]
"""A way to solve one operating point: `equilibrium`, or `on_one_mesh`."""


def equilibrium(unit: Unit, point: Point, condenser: Condenser) -> Solution:
    """Solve one operating point on two meshes.

    The coarse mesh follows the path from rest. The fine one does so too where the two do not plainly agree.
    """
    flow, ahead = flow_law(fluid_law(unit), point.pressure_MPa, point.model), NEAR_FOLD * point.pressure_MPa
    level, fineness = splits(unit), unit.mesh.fineness
    path = _path(unit, level - 1, condenser, point)
    coarse = path.solve(flow, COARSE_TOLERANCE)
    if isinstance(coarse, State) and not _fold_before(path, ahead):
        problem = Problem(model_of(unit, level, condenser), flow, point.jacket_ratio)
        with contextlib.suppress(NotConverged):
            state = newton(problem, coarse.opening_on(problem.model), TOLERANCE, TRUST_RADIUS / 2)[0]
            return Solution(coarse, state, fineness, len(state.residuals), path)
    fine_path = _path(unit, level, condenser, point)
    while True:
        fine, problem = fine_path.solve(flow, TOLERANCE), fine_path.problem(flow)
        if isinstance(coarse, State) and isinstance(fine, State):
            return Solution(coarse, fine, fineness, len(fine.residuals), path, _fold_before(fine_path, ahead))
        if isinstance(coarse, End) and isinstance(fine, End) and failures.is_certain(coarse, fine, problem):
            raise failures.no_solution(fine, problem, point)
        is_pinched = any(isinstance(end, End) and end.is_pinched for end in (coarse, fine))
        may_help = level - splits(unit) < (2 if is_pinched else 1)  # each split takes six times as long
        finer_path = _finer_path(unit, level, fineness, condenser, point) if may_help else None
        if finer_path is None:
            raise failures.undecided(coarse, fine, problem, point, fineness)
        coarse, path, fine_path, level, fineness = fine, fine_path, finer_path, level + 1, 2 * fineness


def on_one_mesh(unit: Unit, point: Point, condenser: Condenser) -> Solution:
    """Solve one operating point with no error estimate, as a Monte Carlo draw needs.

    It needs no second mesh that holds a pinched exit, and so reaches as far with one split less.
    """
    if not is_axisymmetric(unit):  # the harmonics are chosen on the coarser mesh
        return equilibrium(unit, point, condenser)
    flow, level = flow_law(fluid_law(unit), point.pressure_MPa, point.model), splits(unit)
    fineness = unit.mesh.fineness
    path = _path(unit, level, condenser, point)
    found, problem = path.solve(flow, TOLERANCE), path.problem(flow)
    if isinstance(found, End) and not found.is_pinched:
        return equilibrium(unit, point, condenser)
    may_help = isinstance(found, End) and not failures.is_certain(found, found, problem)
    if may_help and (finer_path := _finer_path(unit, level, fineness, condenser, point)):
        path, fineness = finer_path, 2 * fineness
        found, problem = path.solve(flow, TOLERANCE), path.problem(flow)
    if isinstance(found, End):
        raise failures.undecided(found, found, problem, point, fineness)
    fold = _fold_before(path, NEAR_FOLD * point.pressure_MPa)
    return Solution(found, found, fineness, len(found.residuals), path, fold)


def forget_kept_work() -> None:
    """Drop the compliances, models and paths that are kept between solves, so that a solve can be timed whole."""
    from fsi.solid.condensation import forget_compliances

    forget_compliances()
    model_of.cache_clear()
    kept_path.cache_clear()


def _fold_before(path: Path, pressure_MPa: float) -> End | None:
    end = path.up_to(pressure_MPa)[1]
    return end if end and end.is_fold else None


def _finer_path(unit: Unit, level: int, fineness: float, condenser: Condenser, point: Point) -> Path | None:
    """The path on the mesh split once more, or None if that mesh would exceed the size limits."""
    if 2 * fineness <= MAX_FINENESS:
        with contextlib.suppress(InputError):
            return _path(unit, level + 1, condenser, point)
    return None


def _path(unit: Unit, level: int, condenser: Condenser, point: Point) -> Path:
    # A user's function may give other values by the next call, so its path is not kept.
    make = kept_path.__wrapped__ if unit.fluid.has_functions else kept_path
    return make(unit, level, condenser, point.jacket_ratio, point.model)


@lru_cache(maxsize=8)
def kept_path(unit: Unit, level: int, condenser: Condenser, jacket_ratio: float, flow_model: int) -> Path:
    return Path(model_of(unit, level, condenser), fluid_law(unit), jacket_ratio, flow_model)
