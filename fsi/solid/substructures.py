"""Static condensation by nested substructures: K u = f, reduced to a few kept unknowns.

The cells are halved again and again. In each part, the unknowns i that no other part shares are eliminated,
which leaves a small dense stiffness on the rest, o:

    K_ii = L Lᵀ      W = L⁻¹ K_io      condensed stiffness = K_oo − Wᵀ W

The kept unknowns are never eliminated, so time and memory follow from the mesh alone. SciPy's sparse solver
cannot be told to leave any unknown to the last, and stores twice as much.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fsi.errors import InputError
from fsi.numerics.arrays import Array, Indices, Mask

_SMALLEST_PART = 48  # cells; with fewer, Python's overhead outweighs the arithmetic that is saved


@dataclass(frozen=True, eq=False)
class _Part:
    """A group of cells, condensed to the unknowns that it shares with others."""

    unknowns: Indices
    cells_at: Indices
    """How many of the part's cells meet at each unknown."""
    stiffness: Array


@dataclass(frozen=True, eq=False)
class _Elimination:
    """One step of the condensation, which removes some inner unknowns."""

    inner: Indices
    outer: Indices
    inverse_factor: Array
    """The matrix L⁻¹."""
    coupling: Array
    """The matrix W."""


class Substructures:
    """A factorised stiffness, condensed to the `kept` unknowns.

    `matrices`, `unknowns` and `centres` have a row for each cell. Unknowns that are not `free` stay zero.
    """

    def __init__(self, matrices: Array, unknowns: Indices, centres: Array, free: Mask, kept: Indices) -> None:
        self._matrices, self._unknowns, self._centres = matrices, unknowns, centres
        self._free, self._kept = free, kept
        # An unknown is eliminated once all its cells are in one part. A kept one waits for a cell too many.
        self._cells_needed = np.bincount(unknowns.ravel())
        self._cells_needed[kept] += 1
        self._eliminations: list[_Elimination] = []
        whole = self._condensed(np.arange(len(unknowns)))
        order = np.searchsorted(whole.unknowns, kept)
        self.flexibility: Array = np.asarray(
            np.linalg.inv(whole.stiffness)[np.ix_(order, order)], dtype=float
        )
        """The kept unknowns under a unit force on each of them."""

    def solve_kept(self, forces: Array) -> Array:
        """The kept unknowns under some loads, for half the work of `solve`."""
        return self._forward(forces)[self._kept]

    def solve(self, forces: Array) -> Array:
        """All unknowns under one load, or under the load in each column."""
        u = self._forward(forces)
        for step in reversed(self._eliminations):
            u[step.inner] = step.inverse_factor.T @ (u[step.inner] - step.coupling @ u[step.outer])
        return u

    def _forward(self, forces: Array) -> Array:
        """The forward substitution, in which each part passes its inner loads on as f_o − Wᵀ L⁻¹ f_i."""
        u = np.array(forces, dtype=float)
        u[~self._free] = 0
        for step in self._eliminations:
            if (loads := u[step.inner]).any():
                u[step.inner] = loads = step.inverse_factor @ loads
                u[step.outer] -= step.coupling.T @ loads
        u[self._kept] = self.flexibility @ u[self._kept]
        return u

    def _condensed(self, cells: Indices) -> _Part:
        if len(cells) <= _SMALLEST_PART:
            return self._without_inner(self._assembled(cells))
        first, second = self._halves(cells)
        return self._without_inner(_joined(self._condensed(first), self._condensed(second)))

    def _halves(self, cells: Indices) -> list[Indices]:
        """Two halves of some cells, cut across r or across z, whichever leaves fewer unknowns on the cut."""
        cuts = [
            np.array_split(cells[np.argsort(along, kind="stable")], 2) for along in self._centres[cells].T
        ]
        return min(cuts, key=lambda cut: self._count_shared(*cut))

    def _count_shared(self, cells: Indices, others: Indices) -> int:
        in_cells = np.zeros(len(self._free), dtype=bool)
        in_cells[self._unknowns[cells]] = True
        return int(np.count_nonzero(in_cells[self._unknowns[others]]))

    def _assembled(self, cells: Indices) -> _Part:
        unknowns, cells_at = np.unique(self._unknowns[cells], return_counts=True)
        local, size = np.searchsorted(unknowns, self._unknowns[cells]), len(unknowns)
        stiffness = np.bincount(_flat(local, size), self._matrices[cells].ravel(), size**2)
        return _Part(unknowns, cells_at, np.asarray(stiffness, dtype=float).reshape(size, size))

    def _without_inner(self, part: _Part) -> _Part:
        free, complete = self._free[part.unknowns], part.cells_at == self._cells_needed[part.unknowns]
        i, o = np.flatnonzero(free & complete), np.flatnonzero(free & ~complete)
        stiffness = part.stiffness[o].take(o, axis=1)
        if len(i):
            rows = part.stiffness[i]
            # SciPy's wrappers take longer than this.
            factor, failed = dpotrf(rows.take(i, axis=1), lower=True)
            if failed:
                raise InputError("A body's mesh has cells too thin to be solved. Mesh it with better shapes.")
            inverse, _ = dtrtri(factor, lower=True, overwrite_c=True)
            coupling = inverse @ rows.take(o, axis=1)
            stiffness -= coupling.T @ coupling
            self._eliminations.append(_Elimination(part.unknowns[i], part.unknowns[o], inverse, coupling))
        return _Part(part.unknowns[o], part.cells_at[o], stiffness)


def _joined(first: _Part, second: _Part) -> _Part:
    unknowns = np.union1d(first.unknowns, second.unknowns)
    size = len(unknowns)
    cells_at, stiffness = np.zeros_like(unknowns), np.zeros(size**2)
    for part in (first, second):
        at = np.searchsorted(unknowns, part.unknowns)
        cells_at[at] += part.cells_at
        stiffness[_flat(at, size)] += part.stiffness.ravel()
    return _Part(unknowns, cells_at, stiffness.reshape(size, size))


def _flat(at: Indices, size: int) -> Indices:
    """Where the rows and columns `at` meet, in a square matrix that is laid out row after row."""
    return (at[..., :, None] * size + at[..., None, :]).ravel()
