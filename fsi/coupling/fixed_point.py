"""The thesis's alternation: the flow for the pressure, then the solids for the gap, until the gap settles."""

from collections.abc import Callable

import numpy as np

from fsi.flow.film import Film
from fsi.model.problem import CLOSED_MM, NotConverged, Problem, State
from fsi.numerics.arrays import Array

GAP_TOLERANCE = 1e-6
_MOST_PASSES = 20_000
_MOST_NARROWING = 0.5
"""Of the gap in one pass, so that it stays open."""
_LEAST_RELAXATION = 1e-4


def fixed_point(problem: Problem, opening: Array, solids: Callable[[Film], Array] | None = None) -> State:
    """Aitken's rule chooses the relaxation. The tolerance applies to the change before relaxation.

    `solids` gives the opening under a film, in place of the condensed walls.
    """
    relaxation, previous = 0.5, None
    residuals: list[float] = []
    while (gap := problem.gap(opening)).min() > CLOSED_MM and len(residuals) < _MOST_PASSES:
        film = problem.film(gap)
        change = (solids(film) if solids else problem.opening_under(film.pressure)) - opening
        residuals.append(problem.mismatch(opening, change).item())
        if residuals[-1] < GAP_TOLERANCE:
            return State(problem, opening, film, residuals)
        relative = change / problem.nodal_gap(opening)
        if previous is not None:
            relaxation = _aitken(relaxation, previous, relative)
        narrowing = float((-problem.grid.field(change) / gap).max())
        if relaxation * narrowing > _MOST_NARROWING:
            relaxation = _MOST_NARROWING / narrowing
        opening, previous = opening + relaxation * change, relative
    raise NotConverged


def _aitken(relaxation: float, previous: Array, change: Array) -> float:
    """ω' = ω |r · (r' − r)| / |r' − r|², for two changes r and r' in a row."""
    turn = change - previous
    proposed = relaxation * float(abs(np.vdot(previous, turn)) / (np.vdot(turn, turn) + 1e-300))
    return min(max(proposed, _LEAST_RELAXATION), 1.0)
