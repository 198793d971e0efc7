"""The film's answer to a small change of its gap that goes as exp(rate · t)."""

import numpy as np
from scipy.sparse import bsr_array

from fsi.flow.around.film import FilmAround
from fsi.numerics.arrays import Array


class Disturbance:
    """(A_ψ + rate B_ψ) δψ + (A_h + rate B_h) δh + source = 0, with A of the flow and B of the mass held.

    Arguments and results have the shape (nodes, terms), or (nodes, terms, changes). They are complex if the rate is.
    """

    def __init__(self, film: FilmAround, rate: complex | None = None) -> None:
        """Without a rate the change is steady, and the mass held is not needed."""
        space, by_share, by_gap = film.space, film.by_share(), film.by_gap()
        if rate is not None:
            held = (
                space.blocks("film", film.held_per_share, "film"),
                space.blocks("film", film.held_per_gap, "wall"),
            )
            self._held_by_share, self._held_by_gap = map(space.matrix, held)
            by_share, by_gap = by_share + rate * held[0], by_gap + rate * held[1]
        self._factors, self._by_gap = space.factors(by_share), space.matrix(by_gap)
        mean_squares = (space.series.values**2).mean(axis=1)
        self._loads = space.matrix(
            space.blocks("wall", film.pressure_per_share, "film") / mean_squares[:, None]
        )

    def share_by_gap(self, gap: Array) -> Array:
        return self.share_by_source(_times(self._by_gap, gap))

    def share_by_source(self, source: Array) -> Array:
        return -self._factors.solve(source)

    def loads(self, share: Array) -> Array:
        return _times(self._loads, share)

    def mass(self, share: Array, gap: Array) -> Array:
        return _times(self._held_by_share, share) + _times(self._held_by_gap, gap)


def _times(matrix: bsr_array, coefficients: Array) -> Array:
    return np.asarray(matrix @ coefficients.reshape(matrix.shape[1], -1)).reshape(coefficients.shape)
