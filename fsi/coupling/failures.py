"""What to tell the user when the path from rest ends: whether the mesh is to blame, and where it happens."""

import math
from dataclasses import replace

from fsi.coupling.path import End
from fsi.errors import GapClosedError, NoSolutionError
from fsi.flow.grid import Grid
from fsi.model.problem import Problem, State

_CHANGES_TO_COME = 3
"""Further refinement moves an end by at most so many times the last change."""
_LEAST_MARGIN = 0.005
_NEAR_AN_END = 0.005
"""Of the gap's length."""


def is_certain(coarse: End, fine: End, problem: Problem) -> bool:
    """Whether no finer mesh would reach the problem's pressure."""
    pressure = problem.pressure_MPa.item()
    if is_pinched(fine, problem.grid):
        return pressure >= _flooded_limit_MPa(problem)
    change = abs(fine.pressure_MPa - coarse.pressure_MPa)
    return pressure > fine.pressure_MPa * (1 + _LEAST_MARGIN) + _CHANGES_TO_COME * change


def no_solution(end: End, problem: Problem) -> NoSolutionError:
    where, pressure = place(end, problem.grid), problem.pressure_MPa.item()
    if is_pinched(end, problem.grid):
        end = replace(end, kind="closes", pressure_MPa=_flooded_limit_MPa(problem))
    if end.kind == "stalls":
        return NoSolutionError(
            f"No solution was found beyond {end.pressure_MPa:.3g} MPa, where the gap is down to "
            f"{end.gap_mm * 1e6:.3g} nm at {where}. Try a higher mesh.fineness."
        )
    advice = "Lower the pressure or the jacket ratio" if problem.jacket_ratio else "Lower the pressure"
    return (NoSolutionError if end.kind == "snaps open" else GapClosedError)(
        f"The gap {end.kind} at {where} at about {_rounded(end.pressure_MPa)} MPa, so the unit does not reach "
        f"{pressure:g} MPa in equilibrium. {advice}, or widen the gap."
    )


def undecided(coarse: State | End, fine: State | End, problem: Problem, fineness: float) -> NoSolutionError:
    """For the two finest meshes that could be tried, of which one or both end."""
    end = fine if isinstance(fine, End) else coarse
    assert isinstance(end, End)
    if not is_pinched(end, problem.grid) or problem.pressure_MPa >= _flooded_limit_MPa(problem):
        return no_solution(end, problem)
    return NoSolutionError(
        f"From about {_rounded(end.pressure_MPa)} MPa, the gap at {place(end, problem.grid)} is narrower than the "
        f"mesh can resolve, even at fineness {fineness:g}. It may stay open by a few nm. Lower the pressure or "
        "the jacket ratio, or use a mesh that is finer at the exit."
    )


def fold_warning(end: End, grid: Grid) -> str:
    return (
        f"The unit is close to losing its equilibrium: the gap {end.kind} at {place(end, grid)} at about "
        f"{_rounded(end.pressure_MPa)} MPa. Small changes of the inputs change this result a lot."
    )


def place(end: End, grid: Grid) -> str:
    along = _share_of_length(end, grid)
    name = " (the entry)" if along < _NEAR_AN_END else " (the exit)" if along > 1 - _NEAR_AN_END else ""
    return f"z = {end.z_mm:.4g} mm{name}"


def is_pinched(end: End, grid: Grid) -> bool:
    """Whether the gap closes at the exit, where the film's pressure collapses over a few µm."""
    return not end.is_fold and _share_of_length(end, grid) > 1 - 10 * _NEAR_AN_END


def _flooded_limit_MPa(problem: Problem) -> float:
    """The pressure at which the gap closes even when it is flooded. A pinched exit tends to that state."""
    narrowing = float((-problem.flooded_opening() / problem.interface.nodal_rest_gap).max())
    return problem.pressure_MPa.item() / narrowing if narrowing > 0 else math.inf


def _share_of_length(end: End, grid: Grid) -> float:
    return float((end.z_mm - grid.nodes[0]) / (grid.nodes[-1] - grid.nodes[0]))


def _rounded(pressure_MPa: float) -> str:
    """Down, to three digits: a pressure that is still reached."""
    last_digit = 10.0 ** (math.floor(math.log10(max(pressure_MPa, 1e-9))) - 2)
    return f"{math.floor(pressure_MPa / last_digit) * last_digit:g}"
