"""The points at which the film is solved.

The walls' elements are cut into cells wherever a measured profile has a point, and each cell has five
Gauss-Lobatto points. So the film feels all measured detail, and the walls feel its exact mean load.
"""

import numpy as np
from numpy.polynomial import legendre

from fsi import quadratic
from fsi.arrays import Array

_POINTS = np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])
_LAGRANGE = np.linalg.inv(legendre.legvander(_POINTS, 4))
# Values at a cell's points, times these, give the integral from each point to the cell's top, and the slope.
_TO_TOP = -legendre.legval(_POINTS, legendre.legint(_LAGRANGE, lbnd=1))
_TO_TOP[:, -1] = 0
_SLOPE = legendre.legval(_POINTS, legendre.legder(_LAGRANGE))
_WEIGHTS = _TO_TOP[:, 0].copy()


class Grid:
    """A field is an array of shape (cells, 5), from entry to exit. Neighbouring cells share a point."""

    def __init__(self, element_ends: Array, kinks: Array) -> None:
        edges = quadratic.merged(element_ends, kinks, apart=1e-8)
        middle, self._half = (edges[1:] + edges[:-1]) / 2, np.diff(edges)[:, None] / 2
        self.z = middle[:, None] + self._half * _POINTS
        self.z[:, 0], self.z[:, -1] = edges[:-1], edges[1:]
        self.z_inside = middle[:, None] + self._half * _POINTS * (1 - 1e-9)
        """For sampling a wall that steps at the cells' edges."""
        self.nodes = quadratic.nodes_of(element_ends)
        self._weights = self._half * _WEIGHTS
        self._element = quadratic.element_at(element_ends, middle)
        self._first_cell = np.searchsorted(self._element, np.arange(len(element_ends) - 1))
        self._shapes = quadratic.shape_functions(element_ends, self._element[:, None], self.z)
        self._weighted_shapes = self._shapes * self._weights
        self._cell_nodes = 2 * self._element + np.arange(3)[:, None]
        size = len(self.nodes)
        element_nodes = 2 * np.arange(len(element_ends) - 1) + np.arange(3)[:, None]
        self._above_diagonal = ~np.tri(size, dtype=bool)
        self._blocks = (size * element_nodes[:, None] + element_nodes).ravel()

    def field(self, nodal: Array) -> Array:
        return np.asarray(np.einsum("acq,ac->cq", self._shapes, nodal[self._cell_nodes]))

    def loads(self, field: Array) -> Array:
        """∫ φ · field dz for the shape function φ of each node."""
        by_cell = np.einsum("acq,cq->ac", self._weighted_shapes, field)
        return np.asarray(np.bincount(self._cell_nodes.ravel(), by_cell.ravel(), len(self.nodes)), float)

    def integral(self, field: Array) -> float:
        return float(np.vdot(self._weights, field))

    def stieltjes(self, field: Array, against: Array) -> float:
        """∫ field d(against), from entry to exit."""
        return float(np.sum((field * (against @ _SLOPE)) @ _WEIGHTS))

    def to_exit(self, field: Array) -> Array:
        """∫ field dz from each point to the exit."""
        result = (field * self._half) @ _TO_TOP
        result[:-1] += result[:0:-1, :1].cumsum(axis=0)[::-1]
        return result

    def loads_of_integrals(self, outer: Array, inner: Array, share: Array) -> Array:
        """Column k is loads(outer · (to_exit(f) − share · integral(f))), for f = inner · φ_k.

        It takes time linear in the number of cells.
        """
        load = self._weighted_shapes * outer
        within = (self._shapes * (inner * self._half)) @ _TO_TOP
        loads, totals = load.sum(axis=2), within[..., 0]
        is_cut = len(self._element) > len(self._first_cell)
        if is_cut:  # add the cells above, in the same element
            above = totals[:, ::-1].cumsum(axis=1)[:, ::-1]
            next_element = np.append(above[:, self._first_cell[1:]], np.zeros((3, 1)), axis=1)
            within = within + (above - totals - next_element[:, self._element])[..., None]
        blocks = np.einsum("acq,bcq->abc", load, within)
        if is_cut:
            blocks, loads, totals = (
                np.add.reduceat(x, self._first_cell, axis=-1) for x in (blocks, loads, totals)
            )
        # A node loaded in one element feels the whole of every shape function in the elements above.
        shared = self.loads(outer * share)[:, None]
        matrix = np.where(self._above_diagonal, self._join(loads)[:, None] - shared, -shared)
        matrix *= self._join(totals)
        blocks -= loads[:, None] * totals * _ABOVE_DIAGONAL
        blocks[2, 2, :-1] += loads[2, :-1] * totals[0, 1:]
        np.add.at(matrix.ravel(), self._blocks, blocks.ravel())
        return matrix

    def flat(self, field: Array, most: int = 5000) -> Array:
        """From entry to exit without repeated points; at the cells' edges only, if they are many."""
        return np.append(field[:, :-1] if field.size <= most else field[:, 0], field[-1, -1])

    def _join(self, by_element: Array) -> Array:
        nodal = np.zeros(len(self.nodes))
        nodal[:-1:2], nodal[1::2] = by_element[:2]
        nodal[2::2] += by_element[2]
        return nodal


_ABOVE_DIAGONAL = np.triu(np.ones((3, 3)), 1)[..., None]
