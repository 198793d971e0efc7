"""The functions on which the film is solved: quadratic elements along z, times a Fourier series.

The elements are quadratic not in z, but in the resistance ∫ dz/h³ of the centred film. So they hold that film
exactly, with its steep exit and all the detail of a measured wall, and only what differs from it is approximated.
"""

from functools import cached_property
from typing import Literal

import numpy as np
from scipy.linalg import get_lapack_funcs
from scipy.sparse import bsr_array, csr_array

from fsi.flow.grid import Grid
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Indices
from fsi.numerics.fourier import Series

Shape = Literal["film", "film_z", "film_θ", "wall"]
"""The film's functions, which vanish at entry and exit; their slopes; and the walls' functions."""


class Space:
    """Coefficients have the shape (nodes, terms), and fields that of the grid, (5, cells, angles)."""

    def __init__(self, grid: Grid, centred_gap: Array, series: Series) -> None:
        self.grid, self.series = grid, series
        ends, resistance = grid.nodes[::2], centred_gap**-3.0
        left = grid.to_exit(resistance)
        self.centred_share: Array = left / left[0, 0]
        self.centred_slope: Array = -resistance / left[0, 0]
        element = quadratic.element_at(ends, grid.z[2, :, 0])
        self._nodes = np.tile(2 * element[:, None] + np.arange(3), (5, 1))
        value, slope = _shapes_in_resistance(grid, element, resistance, left)
        is_inner = (self._nodes > 0) & (self._nodes < len(grid.nodes) - 1)
        wall = np.stack(list(quadratic.shape_functions(ends, element, grid.z[..., 0])), axis=2).reshape(-1, 3)
        self._along = {"film": value * is_inner, "film_z": slope * is_inner, "wall": wall}
        self._along["film_θ"] = self._along["film"]
        self._weights = grid.weights.reshape(-1, 1) / len(series.angles)
        starts, size = np.arange(0, self._nodes.size + 1, 3), (len(self._nodes), len(grid.nodes))
        self._to_points = {
            shape: csr_array((values.ravel(), self._nodes.ravel(), starts), size)
            for shape, values in self._along.items()
        }

    @property
    def zeros(self) -> Array:
        return np.zeros((len(self.grid.nodes), len(self.series)))

    def field(self, shape: Shape, coefficients: Array) -> Array:
        values = self._to_points[shape] @ coefficients @ self._around(shape)
        return np.asarray(values.reshape(*self.grid.z.shape[:2], -1))

    def tested(self, shape: Shape, field: Array) -> Array:
        """∫ field · function dz for each function, as a mean around the piston."""
        weighted = field.reshape(len(self._weights), -1) * self._weights
        return np.asarray(self._to_points[shape].T @ weighted @ self._around(shape).T)

    def blocks(self, test: Shape, field: Array, trial: Shape) -> Array:
        """∫ test · field · trial dz, likewise: a block of terms for each pair of nodes that share an element."""
        _, _, pair = self._pairs
        products = self._along[test][:, :, None] * (self._along[trial] * self._weights)[:, None]
        to_pairs = csr_array((products.ravel(), pair, np.arange(0, len(pair) + 1, 9))).T
        around = self._around(test)[:, None] * self._around(trial)
        by_angle = to_pairs @ field.reshape(len(products), -1)
        return np.tensordot(by_angle, around, (1, 2))

    def matrix(self, blocks: Array) -> bsr_array:
        rows, columns, _ = self._pairs
        return bsr_array((blocks, columns, np.searchsorted(rows, np.arange(len(self.grid.nodes) + 1))))

    def factors(self, blocks: Array) -> "Factors":
        """Of a matrix between the film's functions."""
        rows, columns, _ = self._pairs
        return Factors(blocks, rows, columns)

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices, Indices]:
        """The two nodes of each pair, and the nine pairs of each point."""
        count = len(self.grid.nodes)
        codes = (count * self._nodes[:, :, None] + self._nodes[:, None]).ravel()
        distinct, pair = np.unique(codes, return_inverse=True)
        return distinct // count, distinct % count, pair

    def _around(self, shape: Shape) -> Array:
        return self.series.slopes if shape == "film_θ" else self.series.values


class Factors:
    """LU of a banded matrix, real or complex. The entry's and the exit's unknowns stay zero."""

    def __init__(self, blocks: Array, rows: Indices, columns: Indices) -> None:
        terms = np.arange(blocks.shape[1])
        self._width = width = 3 * len(terms) - 1
        row, column = (
            len(terms) * rows[:, None, None] + terms[:, None],
            len(terms) * columns[:, None, None] + terms,
        )
        bands = np.zeros((3 * width + 1, len(terms) * (rows[-1] + 1)), blocks.dtype, order="F")
        bands[2 * width + row - column, column] = blocks
        bands[2 * width, terms] = bands[2 * width, -1 - terms] = 1
        factorise, self._substitute = get_lapack_funcs(("gbtrf", "gbtrs"), (bands,))
        self._bands, self._pivots, _ = factorise(bands, width, width, overwrite_ab=True)

    def solve(self, right: Array) -> Array:
        columns = right.reshape(len(self._pivots), -1)
        found, _ = self._substitute(self._bands, self._width, self._width, columns, self._pivots)
        return np.asarray(found.reshape(right.shape))


def _shapes_in_resistance(
    grid: Grid, element: Indices, resistance: Array, left: Array
) -> tuple[Array, Array]:
    """1 − ξ, 4ξ(1 − ξ) and ξ, and their slopes, where ξ is the share of its element's resistance passed."""

    def over_element(field: Array) -> Array:
        return np.asarray(np.bincount(element, (field * grid.weights).sum(axis=0)[:, 0])[element, None])

    whole = over_element(resistance)
    xi, rate = (left[0, np.searchsorted(element, element)] - left) / whole, resistance / whole
    middle = over_element(xi * rate)  # 1/2, as the grid integrates it: the bubble's slope must sum to nothing
    value, slope = (1 - xi, 4 * xi * (1 - xi), xi), (-rate, 8 * (middle - xi) * rate, rate)
    return np.concatenate(value, axis=2).reshape(-1, 3), np.concatenate(slope, axis=2).reshape(-1, 3)
