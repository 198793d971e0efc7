"""What to tell the user when the path from rest ends: whether the mesh is to blame, and where it happens."""

import math
from dataclasses import replace

import numpy as np

from fsi.coupling.path import End
from fsi.errors import GapClosedError, NoSolutionError
from fsi.model.point import Point
from fsi.model.problem import Problem, State

_CHANGES_TO_COME = 3
"""Further refinement is taken to move an end by at most this many times the last change."""
_LEAST_MARGIN = 0.005
"""An end is never taken as known to better than this fraction of its pressure."""


def is_certain(coarse: End, fine: End, problem: Problem) -> bool:
    """Whether no finer mesh would reach the problem's pressure."""
    pressure = problem.pressure_MPa.item()
    if fine.is_pinched:
        return pressure >= _flooded_limit_MPa(problem)
    change = abs(fine.pressure_MPa - coarse.pressure_MPa)
    return pressure > fine.pressure_MPa * (1 + _LEAST_MARGIN) + _CHANGES_TO_COME * change


def no_solution(end: End, problem: Problem, point: Point) -> NoSolutionError:
    """The error for a path that ends before the point's pressure."""
    if end.is_pinched:
        end = replace(end, kind="closes", pressure_MPa=_flooded_limit_MPa(problem))
    if end.kind == "stalls":
        return NoSolutionError(
            f"No solution was found beyond {end.pressure_MPa:.3g} MPa, where {end.gap.name} is down to "
            f"{end.width_mm * 1e6:.3g} nm at {end.place}. Try a higher mesh.fineness."
        )
    return (NoSolutionError if end.kind == "snaps open" else GapClosedError)(
        f"{end.gap.name.capitalize()} {end.kind} at {end.place} at about {_rounded(end.pressure_MPa)} MPa, so the "
        f"unit does not reach {point.pressure_MPa:g} MPa in equilibrium. {_advice(end, problem, point)}, or widen "
        "the gap."
    )


def undecided(
    coarse: State | End, fine: State | End, problem: Problem, point: Point, fineness: float
) -> NoSolutionError:
    """The error for the two finest meshes that could be tried, on one or both of which the path ends."""
    end = fine if isinstance(fine, End) else coarse
    assert isinstance(end, End)
    if not end.is_pinched or point.pressure_MPa >= _flooded_limit_MPa(problem):
        return no_solution(end, problem, point)
    return NoSolutionError(
        f"From about {_rounded(end.pressure_MPa)} MPa, {end.gap.name} at {end.place} is narrower than the mesh can "
        f"resolve, even at fineness {fineness:g}. It may stay open by a few nm. {_advice(end, problem, point)}, or "
        "use a mesh that is finer at the exit."
    )


def fold_warning(end: End) -> str:
    return (
        f"The unit is close to losing its equilibrium: {end.gap.name} {end.kind} at {end.place} at about "
        f"{_rounded(end.pressure_MPa)} MPa. Small changes of the inputs change this result a lot."
    )


def _advice(end: End, problem: Problem, point: Point) -> str:
    if not point.jacket_ratio:
        return "Lower the pressure"
    if point.given_jacket_MPa is None:
        return "Lower the pressure or the jacket ratio"
    # With the jacket pressure held, a higher pressure helps where it opens a flooded gap.
    node = end.gap.nodes.start + np.abs(end.gap.grid.nodes - end.z_mm).argmin()
    by_pressure = Problem(problem.model, problem.flow, 0.0).flooded_opening()[node].item()
    by_jacket = problem.flooded_opening()[node].item() - by_pressure
    held = f"That is with the jacket at {point.jacket_ratio:.3g} times the pressure."
    if by_pressure <= 0 or not end.is_pinched:
        return f"{held} Lower both pressures"
    opening_MPa = (
        -(problem.model.nodal_rest_width[node].item() + by_jacket) / by_pressure * point.pressure_MPa
    )
    least = f" to well above {_rounded(opening_MPa)} MPa" if opening_MPa > point.pressure_MPa else ""
    return f"{held} Lower the jacket pressure, raise the pressure{least}"


def _flooded_limit_MPa(problem: Problem) -> float:
    """The pressure at which a gap closes even when it is flooded. A pinched exit tends to that state."""
    narrowing = float((-problem.flooded_opening() / problem.model.nodal_rest_width).max())
    return problem.pressure_MPa.item() / narrowing if narrowing > 0 else math.inf


def _rounded(pressure_MPa: float) -> str:
    """A pressure rounded down to three digits, so that it is still reached."""
    last_digit = 10.0 ** (math.floor(math.log10(max(pressure_MPa, 1e-9))) - 2)
    return f"{math.floor(pressure_MPa / last_digit) * last_digit:g}"
