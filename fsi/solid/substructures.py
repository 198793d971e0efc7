"""Static condensation by nested substructures: K u = f, reduced to a few kept unknowns.

In each part of a dissected mesh, the unknowns i that no other part shares are eliminated, which leaves a small
dense stiffness on the rest, o:

    K_ii = L Lᵀ      W = L⁻¹ K_io      condensed stiffness = K_oo − Wᵀ W

The kept unknowns are never eliminated, so time and memory follow from the mesh alone. SciPy's sparse solver
cannot be told to leave any unknown to the last, and stores twice as much.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fsi.errors import InputError
from fsi.numerics.arrays import Array, Indices, Mask
from fsi.solid.dissection import Part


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

    `matrices` has a row for each cell of the dissected mesh, `whole`. Unknowns that are not `free` stay zero.
    """

    def __init__(self, matrices: Array, whole: Part, free: Mask, kept: Indices) -> None:
        self._free = free
        self._kept = kept
        self._eliminations: list[_Elimination] = []
        order = np.searchsorted(whole.outer, kept)
        flexibility = np.linalg.inv(self._condensed(whole, matrices))
        self.flexibility: Array = np.asarray(flexibility[np.ix_(order, order)], dtype=float)
        """The kept unknowns under a unit force on each of them."""

    def solve_kept(self, forces: Array) -> Array:
        """The kept unknowns under some loads, for half the work of `solve`."""
        return self._forward(forces)[self._kept]

    def solve(self, forces: Array) -> Array:
        """All unknowns under one load, or under the load in each column."""
        u = self._forward(forces)
        for step in reversed(self._eliminations):  # `take` gathers rows faster than an index does
            loads = u.take(step.inner, axis=0) - step.coupling @ u.take(step.outer, axis=0)
            u[step.inner] = step.inverse_factor.T @ loads
        return u

    def _forward(self, forces: Array) -> Array:
        """The forward substitution, in which each part passes its inner loads on as f_o − Wᵀ L⁻¹ f_i."""
        u = np.array(forces, dtype=float, order="C")
        u[~self._free] = 0
        for step in self._eliminations:
            if np.count_nonzero(loads := u.take(step.inner, axis=0)):
                u[step.inner] = loads = step.inverse_factor @ loads
                u[step.outer] -= step.coupling.T @ loads
        u[self._kept] = self.flexibility @ u[self._kept]
        return u

    def _condensed(self, part: Part, matrices: Array) -> Array:
        """A part's stiffness on its outer unknowns."""
        count = len(part.inner)
        size = len(part.inner) + len(part.outer) + 1
        pieces = [self._condensed(half, matrices) for half in part.halves] or [matrices[part.cells]]
        entries = np.zeros(size**2)
        for rows, piece in zip(part.rows, pieces, strict=True):
            np.add.at(entries, _flat(rows, size), piece.ravel())
        stiffness = entries.reshape(size, size)
        i = np.s_[:count]
        o = np.s_[count:-1]
        if not count:
            return stiffness[o, o]
        # SciPy's wrappers take longer than this.
        factor, failed = dpotrf(stiffness[i, i].T, lower=True)
        if failed:
            raise InputError("A body's mesh has cells too thin to be solved. Mesh it with better shapes.")
        inverse, _ = dtrtri(factor, lower=True, overwrite_c=True)
        coupling = inverse @ stiffness[i, o]
        self._eliminations.append(_Elimination(part.inner, part.outer, inverse, coupling))
        return np.asarray(stiffness[o, o] - coupling.T @ coupling)


def _flat(at: Indices, size: int) -> Indices:
    """Where the rows and columns `at` meet, in a square matrix that is laid out row after row."""
    return (at[..., :, None] * size + at[..., None, :]).ravel()
