"""Newton on the gap around the piston.

The Jacobian is dense, and has thousands of rows. But it is the identity but for a few smooth shapes, so GMRES
needs only some tens of its products, each a banded solve of the film and a product with the walls.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import LinearOperator, gmres

from fsi.coupling.around.problem import StateAround
from fsi.errors import NoSolutionError
from fsi.flow.around.disturbance import Disturbance
from fsi.model.problem import NotConverged
from fsi.numerics.arrays import Array

_MOST_PRODUCTS = 600
"""A carbide unit takes 20 to 40 at usual speeds, and 180 at 1000 rpm."""
_MOST_FACTORISED = 1000
_MOST_STEPS = 12
_LEAST_CONTRACTION = 0.6
"""Steps that shrink more slowly than this may lead to another solution."""
_LINEAR_TOLERANCE = 1e-7
_USABLE = 1e-3
"""A step that leaves more of the residual could be small without being near a solution."""


class JacobianAround:
    """With a `rate`, that of a disturbance that goes as exp(rate · t), for a piston that is free to move."""

    def __init__(self, state: StateAround, rate: complex | None = None) -> None:
        self._problem, self.film = state.problem, Disturbance(state.film, rate)
        self.number_type: type = complex if isinstance(rate, complex) else float
        self._is_held = rate is None and state.problem.frame.offsets_mm is not None

    def times(self, change: Array) -> Array:
        return self._problem.equations(change, self.film.loads(self.film.share_by_gap(change)), self._is_held)

    def solver(self) -> Callable[[Array], Array]:
        """For many right-hand sides: by its factors, where it is small enough for that to be quicker."""
        shape = self._problem.space.zeros.shape
        size = math.prod(shape)
        if size > _MOST_FACTORISED:
            return self.solve
        identity: Array = np.eye(size, dtype=self.number_type).reshape(*shape, size)
        factors = lu_factor(self.times(identity).reshape(size, size), overwrite_a=True)
        return lambda right: lu_solve(factors, right.ravel(), check_finite=False).reshape(shape)

    def solve(self, right: Array) -> Array:
        scale = self._problem.nodal_gap  # which can vary a thousandfold along z

        def relative(vector: Array) -> Array:
            return (self.times(scale * vector.reshape(right.shape)) / scale).ravel()

        target = (right / scale).ravel()
        operator = LinearOperator((right.size, right.size), relative, dtype=right.dtype)
        found, failed = gmres(operator, target, rtol=_LINEAR_TOLERANCE, restart=_MOST_PRODUCTS, maxiter=1)
        if failed and np.linalg.norm(relative(found) - target) > _USABLE * np.linalg.norm(target):
            raise NoSolutionError(
                "The film around the piston cannot be solved: its pressure bends the walls too strongly. "
                "Lower the speed or the side load."
            )
        return np.asarray(scale * found.reshape(right.shape))


def newton(state: StateAround, tolerance: float, reach: float) -> tuple[StateAround, list[float]]:
    """The solution near a state, and the sizes of the steps to it. It moves no gap by more than the share `reach`."""
    sizes: list[float] = []
    while len(sizes) < _MOST_STEPS:
        step = JacobianAround(state).solve(-state.residual)
        size = state.size_of(step)
        if not math.isfinite(size) or size > max(
            tolerance, _LEAST_CONTRACTION * sizes[-1] if sizes else reach
        ):
            break
        sizes.append(size)
        state = state.problem.state(state.change + step, state.shares, state.film.departure)
        if size < tolerance:
            return state, sizes
    raise NotConverged
