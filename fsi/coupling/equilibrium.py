"""An operating point's solution on two nested meshes, or the reason why it has none."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from fsi.case.schema import MAX_FINENESS
from fsi.case.unit import Unit, fluid_law, is_axisymmetric
from fsi.coupling import failures
from fsi.coupling.newton import TOLERANCE, newton
from fsi.coupling.path import REACH, End, Path
from fsi.errors import InputError
from fsi.flow.laws import flow_law
from fsi.model.interface import interface_of
from fsi.model.point import Point
from fsi.model.problem import NotConverged, Problem, State
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array
from fsi.solid.body import splits
from fsi.solid.compliance import Condenser, condense

COARSE_TOLERANCE = 1e-6
"""The coarser mesh only serves the error estimate."""
NEAR_FOLD = 1.1
"""A fold below so many times the pressure is warned of."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    coarse: State
    fine: State
    times_split: int
    fineness: float
    """Of the fine mesh. It exceeds the case's where that closed the gap."""
    path: Path
    """On the coarse mesh."""
    fold_ahead: End | None


Finder = Callable[[Unit, Point, Condenser], Equilibrium]


def equilibrium(unit: Unit, point: Point, condenser: Condenser) -> Equilibrium:
    """The coarse mesh follows the path from rest. The fine one does too where the two do not plainly agree."""
    flow, ahead = flow_law(fluid_law(unit), point.pressure_MPa, point.model), NEAR_FOLD * point.pressure_MPa
    level, fineness = splits(unit), unit.mesh.fineness
    path = _path(unit, level - 1, condenser, point)
    coarse = path.solve(flow, COARSE_TOLERANCE)
    if isinstance(coarse, State) and not _fold_before(path, ahead):
        problem = Problem(interface_of(unit, level, condenser), flow, point.jacket_ratio)
        with contextlib.suppress(NotConverged):
            state = newton(problem, refined(coarse, problem), TOLERANCE, REACH / 2)[0]
            return Equilibrium(coarse, state, level, fineness, path, None)
    fine_path = _path(unit, level, condenser, point)
    while True:
        fine, problem = fine_path.solve(flow, TOLERANCE), fine_path.problem(flow)
        if isinstance(coarse, State) and isinstance(fine, State):
            return Equilibrium(coarse, fine, level, fineness, path, _fold_before(fine_path, ahead))
        if isinstance(coarse, End) and isinstance(fine, End) and failures.is_certain(coarse, fine, problem):
            raise failures.no_solution(fine, problem)
        is_pinched = any(
            isinstance(end, End) and failures.is_pinched(end, problem.grid) for end in (coarse, fine)
        )
        may_help = level - splits(unit) < (2 if is_pinched else 1)  # each split takes six times as long
        finer_path = _finer_path(unit, level, fineness, condenser, point) if may_help else None
        if finer_path is None:
            raise failures.undecided(coarse, fine, problem, fineness)
        coarse, path, fine_path, level, fineness = fine, fine_path, finer_path, level + 1, 2 * fineness


def on_one_mesh(unit: Unit, point: Point, condenser: Condenser) -> Equilibrium:
    """For a draw, which has no error estimate. Its coarse state is the fine one.

    So it needs no second mesh that holds a pinched exit, and reaches as far with one split less.
    """
    if not is_axisymmetric(unit):  # the harmonics are chosen on the coarser mesh
        return equilibrium(unit, point, condenser)
    flow, level = flow_law(fluid_law(unit), point.pressure_MPa, point.model), splits(unit)
    fineness = unit.mesh.fineness
    path = _path(unit, level, condenser, point)
    found, problem = path.solve(flow, TOLERANCE), path.problem(flow)
    if isinstance(found, End) and not failures.is_pinched(found, problem.grid):
        return equilibrium(unit, point, condenser)
    may_help = isinstance(found, End) and not failures.is_certain(found, found, problem)
    if may_help and (finer_path := _finer_path(unit, level, fineness, condenser, point)):
        path, level, fineness = finer_path, level + 1, 2 * fineness
        found, problem = path.solve(flow, TOLERANCE), path.problem(flow)
    if isinstance(found, End):
        raise failures.undecided(found, found, problem, fineness)
    return Equilibrium(
        found, found, level, fineness, path, _fold_before(path, NEAR_FOLD * point.pressure_MPa)
    )


def forget_kept_work() -> None:
    """Drop the compliances, models and paths that are kept between solves, so that a solve can be timed whole."""
    for cached in condense, interface_of, kept_path:
        cached.cache_clear()


def refined(coarse: State, onto: Problem) -> Array:
    """The coarse opening at the nodes of a finer mesh."""
    return quadratic.at_finer_nodes(coarse.opening, coarse.problem.grid.nodes, onto.grid.nodes)


def _fold_before(path: Path, pressure_MPa: float) -> End | None:
    end = path.up_to(pressure_MPa)[1]
    return end if end and end.is_fold else None


def _finer_path(unit: Unit, level: int, fineness: float, condenser: Condenser, point: Point) -> Path | None:
    """None if the mesh would exceed the size limits."""
    if 2 * fineness <= MAX_FINENESS:
        with contextlib.suppress(InputError):
            return _path(unit, level + 1, condenser, point)
    return None


def _path(unit: Unit, times_split: int, condenser: Condenser, point: Point) -> Path:
    # A user's function may give other values by the next call, so its path is not kept.
    make = kept_path.__wrapped__ if unit.fluid.has_functions else kept_path
    return make(unit, times_split, condenser, point.jacket_ratio, point.model)


@lru_cache(maxsize=8)
def kept_path(unit: Unit, times_split: int, condenser: Condenser, jacket_ratio: float, model: int) -> Path:
    return Path(interface_of(unit, times_split, condenser), fluid_law(unit), jacket_ratio, model)
