"""A jacket that ends at two seals, which may lie anywhere within the mesh's facets.

A facet is its start and its end (rows), as complex numbers r + iz. Its pressure becomes three ring forces along
its normal, at its start, middle and end. Moving a seal changes their sizes, and nothing else.
"""

import numpy as np

from fsi.case.mounting import is_sealed_in
from fsi.meshing.outline import SAME_POINT_MM
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Number, Points

_SIMPSON = (0, 1 / 6), (0.5, 4 / 6), (1, 1 / 6)  # exact for a shape function times the radius


def released_forces(facets: Points, lower_mm: Number, upper_mm: Number) -> Array:
    """The ring forces of a unit pressure on all that lies outside the seals, as (rings, operating points)."""
    start, end = np.atleast_3d(facets)  # each operating point may have facets of its own
    lower, upper = np.broadcast_arrays(np.atleast_1d(lower_mm), upper_mm)
    is_flat = np.abs((end - start).imag) < SAME_POINT_MM
    rise = np.where(is_flat, 1, (end - start).imag)
    first, last = np.sort([((height - start.imag) / rise).clip(0, 1) for height in (lower, upper)], axis=0)
    first, last = np.where(is_flat, 0, first), np.where(is_flat, is_sealed_in(start.imag, lower, upper), last)
    whole = _forces(start, end, np.zeros(start.shape), np.ones(start.shape))
    return np.asarray((whole - _forces(start, end, first, last)).reshape(-1, first.shape[1]))


def _forces(start: Points, end: Points, first: Array, last: Array) -> Array:
    """The forces ∫ φ r ds between two fractions of each facet's length, as (facets, nodes, operating points)."""
    forces = np.zeros((3, *first.shape))
    for at, weight in _SIMPSON:
        share = first + at * (last - first)
        forces += weight * _shape_functions(share) * (start + share * (end - start)).real
    return np.asarray((forces * (last - first) * np.abs(end - start)).swapaxes(0, 1))


def on_finer_rings(columns: Array, facets: Points, finer: Points) -> Array:
    """A column for each ring of some finer facets, from the columns of the facets that they subdivide."""
    start, end = facets
    share = ((finer.mean(axis=0)[:, None] - start) / (end - start)).real.clip(0, 1)
    parent = np.abs(start + share * (end - start) - finer.mean(axis=0)[:, None]).argmin(axis=1)
    rings = np.array([finer[0], finer.mean(axis=0), finer[1]])
    weights = _shape_functions(((rings - start[parent]) / (end - start)[parent]).real)
    of_parents = columns.reshape(len(columns), -1, 3)[:, parent]
    return np.asarray(np.einsum("wfa,abf->wfb", of_parents, weights).reshape(len(columns), -1))


def _shape_functions(share: Array) -> Array:
    return quadratic.shape_functions(np.array([0.0, 1.0]), np.zeros(share.shape, dtype=np.intp), share)
