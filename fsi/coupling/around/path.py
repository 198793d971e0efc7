"""The solution that is reached from the centred one: first the lobes grow, and then the side load.

Each stage lies close to what the last one predicts, and keeps its direction. So the path cannot jump to another
solution, nor turn back at a fold.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fsi.coupling.around.newton import JacobianAround, newton
from fsi.coupling.around.problem import ProblemAround, Shares, StateAround
from fsi.model.problem import NotConverged
from fsi.numerics.arrays import Array

Leg = Literal["form", "load"]

REACH = 0.25
"""By how much a gap may differ from its prediction."""
TOUCHING = 0.01
"""A gap of this share of the centred one, a few nm, is contact for any real surface."""
_MOST_CHANGE = 0.5
"""Of a gap in one stage, as predicted."""
_LOOSE = 0.01
_SHORTEST_STEP = 2e-3
"""Of the share reached. It is how well the end of a path is located."""
_LEAST_SHARE = 1e-9
_DIFFERENCE = 1e-5
_MOST_STAGES = 200


@dataclass(frozen=True, eq=False)
class EndAround:
    """Where a path cannot go on: the walls touch, or the film gives way and they are about to."""

    leg: Leg
    share: float
    touches: bool
    z_mm: float
    angle: float


def from_centre(problem: ProblemAround) -> StateAround | EndAround:
    """Solved loosely, as a start for Newton."""
    frame = problem.frame
    shares = Shares(form=0.0 if frame.harmonics else 1.0, load=0.0 if frame.is_loaded else 1.0)
    state: StateAround | EndAround = problem.state(problem.space.zeros, shares)
    legs: tuple[Leg, Leg] = "form", "load"
    for leg in legs:
        if isinstance(state, StateAround) and getattr(state.shares, leg) < 1:
            state = _raised(state, leg)
    return state


def _raised(state: StateAround, leg: Leg) -> StateAround | EndAround:
    share, step, slope = 0.0, 1.0, _slope(state, leg)
    for _ in range(_MOST_STAGES):
        rate = _gap_rate(state, slope, leg)
        step = min(step, 1 - share, _MOST_CHANGE / (np.abs(rate).max() + 1e-300))
        try:
            shares = replace(state.shares, **{leg: 1.0 if step == 1 - share else share + step})
            guess = state.problem.state(state.change + step * slope, shares, state.film.departure)
            following, _ = newton(guess, _LOOSE, REACH)
            following_slope = _slope(following, leg)
            if np.vdot(rate, _gap_rate(following, following_slope, leg)) < 0:  # beyond a fold
                raise NotConverged
        except NotConverged:
            step /= 3
            if step < _SHORTEST_STEP * max(share, _LEAST_SHARE):
                break
            continue
        state, slope, share, step = following, following_slope, getattr(shares, leg), 2 * step
        if share == 1:
            return state
        if _width(state).min() < TOUCHING:
            break
    touches = _width(state).min() < 5 * TOUCHING
    point, angle = divmod(
        int((_width(state) if touches else rate).argmin()), len(state.problem.series.angles)
    )
    return EndAround(
        leg, share, touches, float(state.problem.grid.z.flat[point]), state.problem.series.angles[angle]
    )


def _slope(state: StateAround, leg: Leg) -> Array:
    """The derivative of the solution by the leg's share."""
    problem = state.problem
    if leg == "load":
        return JacobianAround(state).solve(problem.side_load)
    shares = replace(state.shares, form=state.shares.form - _DIFFERENCE)
    earlier = problem.state(state.change, shares, state.film.departure)
    return JacobianAround(state).solve((earlier.residual - state.residual) / _DIFFERENCE)


def _gap_rate(state: StateAround, slope: Array, leg: Leg) -> Array:
    """The derivative of ln h by the leg's share."""
    piston, bore = state.problem.forms
    return (state.problem.space.field("wall", slope) + (leg == "form") * (bore - piston)) / state.film.gap


def _width(state: StateAround) -> Array:
    return state.film.gap / state.problem.centred.film.gap
