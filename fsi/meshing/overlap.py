"""Whether two bodies take up the same space."""

from functools import lru_cache

import numpy as np

from fsi.meshing.outline import SAME_POINT_MM
from fsi.meshing.shape import Shape
from fsi.numerics.arrays import Array

_OVERLAP = 5e-3  # of the radius; two meshed walls that face each other may differ by a little less


@lru_cache(maxsize=64)
def overlap_height_mm(first: Shape, second: Shape) -> float | None:
    """The lowest height at which the two overlap, if there is one. Both vary linearly between their corners."""
    faces = _faces(first), _faces(second)
    corners = np.unique(np.concatenate([heights.ravel() for _, heights in faces]))
    heights = np.concatenate([corners - 10 * SAME_POINT_MM, corners + 10 * SAME_POINT_MM])
    one, other = (_rings(*each, heights) for each in faces)
    common = np.minimum(one[1][:, :, None], other[1][:, None]) - np.maximum(
        one[0][:, :, None], other[0][:, None]
    )
    overlaps = (common > _OVERLAP * max(first.radius_mm, second.radius_mm)).any(axis=(1, 2))
    return float(heights[overlaps].min()) if overlaps.any() else None


def _faces(shape: Shape) -> tuple[Array, Array]:
    """The r and the z of both ends (rows) of each edge that a cut across the axis can meet."""
    r, z = np.array([(a, b) for a, b, kind in shape.edges() if a[1] != b[1] and kind != "bonded"]).T
    return r, z


def _rings(r: Array, z: Array, heights: Array) -> tuple[Array, Array]:
    """The inner and the outer radius of each ring of material (columns) at each height (rows), or NaN."""
    share = (heights[:, None] - z[0]) / (z[1] - z[0])
    is_met = (z[0] <= heights[:, None]) != (z[1] <= heights[:, None])
    radii = np.sort(np.where(is_met, r[0] + share * (r[1] - r[0]), np.nan), axis=1)
    count = is_met.sum(axis=1).max() // 2
    return radii[:, : 2 * count : 2], radii[:, 1 : 2 * count : 2]
