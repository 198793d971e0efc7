"""An array that differs between operating points, held as a few arrays and each point's weights for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsi.numerics.arrays import Array, Indices, Number

Term = tuple[Array, Number]
"""An array and its weight."""
_MOST_MODES = 32
"""With more modes, the shortcut would cost about as much as the whole products."""


@dataclass(frozen=True, eq=False)
class _Shortcut:
    """A cheap form of the terms after the first, for loads that are a combination of a few modes."""

    modes: Array
    """The modes, as orthonormal rows."""
    products: Array
    """Each of those terms times the modes, side by side."""
    allowed: float
    """The fraction of a load that may lie outside the modes."""


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """An array for each operating point j: Σ_t weights[t, j] · terms[t]."""

    terms: Array
    weights: Array
    _shortcut: _Shortcut | None = None

    @classmethod
    def of(cls, terms: Sequence[Term]) -> "WeightedSum":
        """The sum of some terms. Those that all points weigh alike become one, the first."""
        if len(terms) == 1:  # large matrices of a single point are not copied
            return cls(terms[0][0][None], np.atleast_2d(terms[0][1]))
        alike = [array * weight for array, weight in terms if np.ndim(weight) == 0 and weight]
        kept: list[Term] = [(sum(alike[1:], alike[0]), np.ones(1))] if alike else []
        arrays, weights = zip(*kept, *(term for term in terms if np.ndim(term[1])), strict=True)
        return cls(np.array(arrays), np.array(np.broadcast_arrays(*weights)))

    def at(self, rows: Indices) -> "WeightedSum":
        """The sum for some of the operating points."""
        return replace(self, weights=of_points(self.weights, rows))

    def field(self) -> Array:
        """The field of every operating point, for terms that are fields of a film."""
        flat = self.terms.reshape(len(self.terms), -1)
        return np.asarray(flat.T @ self.weights).reshape(*self.terms.shape[1:-1], -1)

    def __matmul__(self, loads: Array) -> Array:
        """Each point's matrix times its own column of loads, for terms that are matrices. No matrix is formed."""
        if self.weights.shape == (1, 1):
            return np.asarray(self.terms[0] @ loads * self.weights)
        if self._shortcut is None:
            return _weighted_products(self.terms, self.weights, loads)
        modes, allowed = self._shortcut.modes, self._shortcut.allowed
        amplitudes = modes @ loads
        result = self.terms[0] @ loads
        result *= self.weights[0]
        result += self._shortcut.products @ (self.weights[1:, None] * amplitudes).reshape(-1, loads.shape[1])
        whole, within = (np.einsum("np,np->p", x, x) for x in (loads, amplitudes))
        unlike = np.flatnonzero(whole - within > allowed**2 * whole)
        if len(unlike):
            result[:, unlike] = _weighted_products(self.terms, self.weights[:, unlike], loads[:, unlike])
        return np.asarray(result)

    def expecting(self, loads: Array, tolerance: float) -> "WeightedSum":
        """The same matrices, quicker for loads like these.

        The terms after the first are small corrections, and like loads are made of a few modes. So the corrections
        act on the modes alone, wherever what that leaves out is below the tolerance.
        """
        sizes = np.abs(self.terms).max(axis=1) * np.abs(self.weights).max(axis=1, keepdims=True)
        if (
            len(self.terms) < 3
            or (allowed := tolerance / (sizes[1:].sum(axis=0) / (sizes[0] + 1e-300)).max()) < 1e-6
        ):
            return self  # a difference of squares cannot show a smaller share
        squares, modes = np.linalg.eigh(loads @ loads.T)
        count = min(_MOST_MODES, int((squares > (allowed / 10) ** 2 * squares[-1]).sum()))
        kept = modes[:, -count:]
        return replace(
            self, _shortcut=_Shortcut(kept.T.copy(), np.hstack(list(self.terms[1:] @ kept)), allowed)
        )


def of_points(columns: Array, rows: Indices) -> Array:
    """The columns of these points, or the one that all points share."""
    return columns if columns.shape[1] == 1 else columns.take(rows, axis=1)


def _weighted_products(terms: Array, weights: Array, loads: Array) -> Array:
    count, height, width = terms.shape
    products = (terms.reshape(-1, width) @ loads).reshape(count, height, -1)
    return np.asarray(np.einsum("tnp,tp->np", products, weights))
