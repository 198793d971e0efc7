"""Damped Newton on the condensed walls: each step is one small dense solve."""

import numpy as np

from fsi.arrays import Array
from fsi.coupling.problem import CLOSED_MM, NotConverged, Problem, State

TOLERANCE = 1e-8
_MOST_STEPS = 40


def newton(problem: Problem, opening: Array, tolerance: float = TOLERANCE) -> State:
    gap = problem.gap(opening)
    residuals: list[float] = []
    while gap.min() > CLOSED_MM and len(residuals) < _MOST_STEPS:
        film = problem.film(gap)
        residual = problem.opening_under(film.pressure) - opening
        residuals.append(problem.mismatch(opening, residual))
        if residuals[-1] < tolerance:
            return State(problem, opening, film, residuals)
        jacobian = problem.compliance @ film.load_jacobian()
        jacobian.flat[:: len(opening) + 1] -= 1
        try:
            step = np.linalg.solve(jacobian, -residual)
        except np.linalg.LinAlgError:
            break
        # Where the gap narrows, step in 1/h: the same to first order, but it cannot pass through zero.
        step /= 1 - np.minimum(step / problem.nodal_gap(opening), 0)
        for _ in range(20):
            trial = problem.gap(opening + step)
            if (trial > 0.05 * gap).all():
                break
            step /= 2
        opening, gap = opening + step, trial
    raise NotConverged
