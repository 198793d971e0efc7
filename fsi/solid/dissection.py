"""The order in which a mesh's unknowns are eliminated: nested dissection.

The cells are halved again and again, and an unknown is eliminated in the smallest part that holds all its cells.
The order depends on no material, so it serves all materials and harmonics of a mesh.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import pairwise

import numpy as np
from skfem import Mesh

from fsi.numerics.arrays import Indices, Mask
from fsi.numerics.cache import Cache

_SMALLEST_PART = 400
"""The unknowns of a part, counted cell by cell. With fewer, Python's overhead outweighs the arithmetic."""
_SIZE_PER_UNKNOWN = 3
"""About how many indices a dissection holds for each unknown of a cell. To count them would slow a solve by a tenth."""
_NO_CELLS = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Part:
    """A group of cells. Its stiffness has rows for the inner unknowns, then the outer, and one for all fixed."""

    inner: Indices
    """The unknowns that are eliminated here."""
    outer: Indices
    """The unknowns that it shares with other parts, or that are kept."""
    cells: Indices
    halves: tuple["Part", ...]
    """The smallest parts are assembled from their cells, and all others from their halves."""
    rows: tuple[Indices, ...]
    """The rows that each half's outer unknowns have in this part, or else those of the cells' unknowns."""


def dissected(cache: Cache, mesh: Mesh, unknowns: Indices, free: Mask, kept: Indices) -> Part:
    """The whole mesh as a part, whose outer unknowns are the `kept` ones. `unknowns` has a row for each cell."""

    def make() -> Part:
        halvings = max(0, math.ceil(math.log2(unknowns.size / _SMALLEST_PART)))
        return _whole(_smallest_parts(mesh, halvings), halvings, unknowns, free, kept)

    key = "dissection", *(sha256(array.tobytes()).digest() for array in (mesh.p, unknowns, free, kept))
    return cache.get(key, make, lambda _: _SIZE_PER_UNKNOWN * unknowns.nbytes)


def _smallest_parts(mesh: Mesh, halvings: int) -> Indices:
    """The number of each cell's smallest part. The halves of part n have the numbers 2n and 2n + 1.

    A part is cut across r or across z, whichever cuts fewer facets. All parts of one size are cut at once.
    """
    cells = np.arange(mesh.nelements)
    along_axes = mesh.p[:, mesh.t].mean(axis=1).argsort(kind="stable")
    left, right = mesh.f2t[:, mesh.f2t[1] >= 0]
    part = np.zeros_like(cells)
    for _ in range(halvings):
        sizes = np.bincount(part)
        middles = sizes.cumsum() - sizes // 2
        in_second_half = np.zeros((2, len(cells)), dtype=bool)
        cut_facets = []
        for in_second, order in zip(in_second_half, along_axes, strict=True):
            order = order[part[order].argsort(kind="stable")]
            in_second[order] = cells >= middles[part[order]]
            is_cut = (part[left] == part[right]) & (in_second[left] != in_second[right])
            cut_facets.append(np.bincount(part[left[is_cut]], minlength=len(sizes)))
        axis = np.argmin(cut_facets, axis=0)
        part = 2 * part + in_second_half[axis[part], cells]
    return part


def _whole(part_of_cell: Indices, halvings: int, unknowns: Indices, free: Mask, kept: Indices) -> Part:
    """The smallest parts, joined in pairs until one is left."""
    # All cells of an unknown lie between its first and its last part. It is inner once those two are one.
    first = np.full(len(free), 2**halvings)
    last = np.zeros_like(first)
    np.minimum.at(first, unknowns.ravel(), part_of_cell.repeat(unknowns.shape[1]))
    np.maximum.at(last, unknowns.ravel(), part_of_cell.repeat(unknowns.shape[1]))
    last[kept] = 2**halvings  # beyond the whole

    cells = _split(part_of_cell.argsort(kind="stable"), np.bincount(part_of_cell))
    numbered = _numbered([unknowns[own].ravel() for own in cells], first == last, free)
    parts = [
        Part(inner, outer, own, (), (rows.reshape(len(own), -1),))
        for own, (inner, outer, rows) in zip(cells, numbered, strict=True)
    ]
    while len(parts) > 1:
        first //= 2
        last //= 2
        pairs = list(zip(parts[::2], parts[1::2], strict=True))
        numbered = _numbered([np.concatenate([a.outer, b.outer]) for a, b in pairs], first == last, free)
        parts = [
            Part(inner, outer, _NO_CELLS, (a, b), (rows[: len(a.outer)], rows[len(a.outer) :]))
            for (a, b), (inner, outer, rows) in zip(pairs, numbered, strict=True)
        ]
    return parts[0]


def _numbered(given: list[Indices], is_inner: Mask, free: Mask) -> Iterator[tuple[Indices, Indices, Indices]]:
    """For each part's given unknowns, which may repeat: the inner ones, the outer ones, and the row of each given."""
    count = len(free)
    sizes = [len(unknowns) for unknowns in given]
    part = np.arange(len(given)).repeat(sizes)
    # Sorted, a part has its inner unknowns, its outer ones, and one row for all that are fixed.
    rank = np.where(free, np.arange(count) + count * ~is_inner, 2 * count)
    rows, row_of_given = np.unique(3 * count * part + rank[np.concatenate(given)], return_inverse=True)
    groups = np.bincount(rows // count, minlength=3 * len(given))
    unknowns = _split(rows % count, groups)
    first_rows = (groups.cumsum() - groups)[::3]
    return zip(unknowns[::3], unknowns[1::3], _split(row_of_given - first_rows[part], sizes), strict=True)


def _split(values: Indices, sizes: Indices | list[int]) -> list[Indices]:
    return [values[start:end] for start, end in pairwise([0, *np.cumsum(sizes).tolist()])]
