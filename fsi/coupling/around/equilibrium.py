"""One frame's solution: with more and more harmonics on the coarse mesh, and then on the fine one."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from fsi.case.motion import Frame
from fsi.case.unit import Unit, has_motion
from fsi.coupling.around import failures
from fsi.coupling.around.correction import Correction, correction_of
from fsi.coupling.around.newton import newton
from fsi.coupling.around.path import REACH, EndAround, from_centre
from fsi.coupling.around.problem import ProblemAround, StateAround
from fsi.coupling.around.series import series_to_try
from fsi.coupling.around.walls import Walls
from fsi.coupling.solution import Solution
from fsi.errors import NoSolutionError
from fsi.flow.around.fluid import FilmFluid
from fsi.model.problem import NotConverged
from fsi.numerics import quadratic
from fsi.numerics.fourier import Series

_ENOUGH = 3e-4
"""At fineness 1, the relative change of λ and the fall rate by the last harmonics: about the mesh's own error."""
_ENOUGH_FOR_THE_GAP = 30
"""Times that. The gap is a local value, while λ and the fall rate are means."""
_TOLERANCE = 1e-6
"""Of Newton's last step, which leaves an error far smaller."""


@dataclass(frozen=True, eq=False)
class SolutionAround:
    state: StateAround
    steps: list[float]
    correction: Correction


@dataclass(frozen=True, eq=False)
class EquilibriumAround:
    fewer: SolutionAround
    """On the coarse mesh, with the series before the last."""
    coarse: SolutionAround
    fine: SolutionAround


def equilibrium_around(unit: Unit, centred: Solution, fluid: FilmFluid, frame: Frame) -> EquilibriumAround:
    level = centred.level

    def on_coarse(series: Series) -> ProblemAround:
        levels = dict.fromkeys(series.orders[1::2].tolist(), level - 1)
        return ProblemAround(
            centred.coarse, Walls.of(centred.coarse.problem.model, series, levels), fluid, frame
        )

    first, *others = series_to_try(frame, needs_all=has_motion(unit))
    fewer = coarse = _solved(on_coarse(first), None)
    for series in others:
        fewer, coarse = coarse, _solved(on_coarse(series), coarse)
        if _agree(fewer, coarse, unit, _ENOUGH / centred.fineness**2):
            break
    if isinstance(coarse, EndAround):
        before = fewer if isinstance(fewer, EndAround) else None
        raise failures.no_solution(coarse, unit, frame, centred.coarse.gap, before)
    if isinstance(fewer, EndAround):
        raise failures.unresolved(fewer, centred.coarse.gap)
    # The error estimate counts all that the last harmonics do, so their walls need no finer mesh.
    series, resolved = coarse.state.problem.series, fewer.state.problem.series.highest
    levels = {m: level if m <= resolved else level - 1 for m in series.orders[1::2].tolist()}
    walls = Walls.of(centred.fine.problem.model, series, levels)
    fine = _solved(ProblemAround(centred.fine, walls, fluid, frame), coarse)
    if isinstance(fine, EndAround):
        raise failures.no_solution(fine, unit, frame, centred.fine.gap)
    return EquilibriumAround(fewer, coarse, fine)


def _solved(problem: ProblemAround, near: SolutionAround | EndAround | None) -> SolutionAround | EndAround:
    """From the solution on a coarser mesh or with fewer harmonics, or else along its own path."""
    if isinstance(near, SolutionAround):
        other = near.state.problem
        spread = quadratic.interpolation(other.grid.nodes[::2], problem.grid.nodes)
        change = spread @ problem.series.taken_from(other.series, near.state.change)
        with contextlib.suppress(NotConverged):
            return _settled(problem.state(change, near.state.shares))
    try:
        reached = from_centre(problem)
        return reached if isinstance(reached, EndAround) else _settled(reached)
    except NotConverged:
        raise NoSolutionError(
            "The film around the piston does not converge: it is at the limit of the load that it can carry. "
            "Change the side load or the speed a little."
        ) from None


def _settled(start: StateAround) -> SolutionAround:
    state, steps = newton(start, _TOLERANCE, REACH)
    return SolutionAround(state, steps, correction_of(state))


def _agree(
    fewer: SolutionAround | EndAround, more: SolutionAround | EndAround, unit: Unit, enough: float
) -> bool:
    if isinstance(fewer, EndAround) or isinstance(more, EndAround):
        return (
            isinstance(fewer, EndAround) and isinstance(more, EndAround) and failures.is_certain(fewer, more)
        )
    problem, correction = more.state.problem, more.correction
    step = Correction(*np.subtract(correction, fewer.correction).tolist())
    usual_lambda = 1 / (2e3 * unit.cylinder.young_modulus_GPa)
    usual_growth = math.pi * problem.radius**2 * problem.fluid.pressure_MPa * usual_lambda
    usual_fall_rate = float(problem.centred.film.fall_rate_um_s.item())
    moved = more.state.change - problem.series.taken_from(fewer.state.problem.series, fewer.state.change)
    of_lambda = abs(step.growth_mm2) / max(usual_growth, abs(correction.growth_mm2))
    of_fall_rate = abs(step.fall_rate_um_s) / max(usual_fall_rate, abs(correction.fall_rate_um_s))
    return max(of_lambda, of_fall_rate, more.state.size_of(moved) / _ENOUGH_FOR_THE_GAP) < enough
