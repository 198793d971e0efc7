"""How fast a sideways disturbance of the piston grows: the eigenvalues of the linearised film, with no inertia.

A disturbance v that goes as exp(s t) has A v + s B v = 0. The piston's own motions are the slowest, and whirl at
up to half its speed. Near such a rate σ, the mass b = B v has −B (A + σB)⁻¹ b = b/(s − σ), so the eigenvalues
that matter are the largest of that operator, which ARPACK finds first.
"""

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from fsi.coupling.around.newton import JacobianAround
from fsi.coupling.around.problem import StateAround
from fsi.numerics.arrays import Array

_MODES = 6
_BASIS = 16
_TOLERANCE = 1e-3
_MOST_RESTARTS = 10
_LEAST_SIDEWAYS = 0.2
"""Of a mode's sum of squares, in m = 1. The others only swell the gap or make it oval."""


def growth_rate_per_s(state: StateAround) -> float | None:
    """The largest real part among the sideways modes, under a constant side load. None if none is found."""
    frame = state.problem.frame
    whirl = 0.5j * abs(frame.speed_rad_s)
    is_centred = not (frame.is_loaded or frame.harmonics)
    rates = [whirl] if is_centred and whirl else [0.0, whirl] if whirl else [0.0]
    return max((mode.real for rate in rates for mode in _sideways_modes(state, rate)), default=None)


def _sideways_modes(state: StateAround, near: complex) -> list[complex]:
    problem, jacobian = state.problem, JacobianAround(state, near)
    film, solve = jacobian.film, jacobian.solver()
    zeros: Array = problem.space.zeros.astype(jacobian.number_type)

    def next_mass(mass: Array) -> Array:
        share = film.share_by_source(mass.reshape(zeros.shape))
        change = solve(-problem.equations(zeros, film.loads(share), is_held=False))
        return film.mass(share + film.share_by_gap(change), change).ravel()

    is_sideways = problem.series.orders == 1
    along = np.linspace(0, 1, len(zeros))[:, None]
    # Bent another way in each plane.
    start = film.mass(zeros, is_sideways * along ** np.arange(len(is_sideways)))
    operator = LinearOperator((zeros.size, zeros.size), next_mass, dtype=zeros.dtype)
    try:
        values, vectors = eigs(
            operator, _MODES, v0=start.ravel(), ncv=_BASIS, tol=_TOLERANCE, maxiter=_MOST_RESTARTS
        )
    except ArpackNoConvergence as partly:  # those that did converge are the nearest
        values, vectors = partly.eigenvalues, partly.eigenvectors
    squares = (np.abs(vectors) ** 2).reshape(*zeros.shape, -1).sum(axis=0)
    return [near + 1 / complex(value) for value in values[squares[is_sideways].sum(axis=0) > _LEAST_SIDEWAYS]]
