"""Where the gap lies when the piston floats above or below its drawn position."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from fsi.errors import InputError
from fsi.meshing.edge_kinds import shortest_gap_mm
from fsi.meshing.outline import SAME_POINT_MM, Edge
from fsi.meshing.shape import Placement, Shape
from fsi.numerics.arrays import Array

_WALL_KINDS = ("gap", "pressure", "free")  # a support or a jacket ends the wall that can face the other body
_OVERLAP = 5e-3  # of the radius; the two meshed walls may differ by a little less


@lru_cache(maxsize=64)
def lifted(piston: Shape, cylinder: Shape, lift_mm: float) -> tuple[Shape, Shape]:
    """Both shapes in the cylinder's coordinates, with the gap where their straight walls then face each other."""
    if not lift_mm:
        return piston, cylinder
    (foot, top), (bottom, rim) = _straight_wall(piston), _straight_wall(cylinder)
    # Where both walls go on beyond the drawn gap, the bore is taken to widen there.
    bottom = cylinder.entry_mm if foot < piston.entry_mm - SAME_POINT_MM else bottom
    rim = cylinder.exit_mm if top > piston.exit_mm + SAME_POINT_MM else rim
    entry, exit_, shortest = (
        max(bottom, foot + lift_mm),
        min(rim, top + lift_mm),
        shortest_gap_mm(piston.radius_mm),
    )
    if exit_ - entry < shortest:
        raise InputError(
            f"mounting.lift_mm is {lift_mm:g}, which leaves no gap: the piston's wall then runs from z = "
            f"{foot + lift_mm:g} to {top + lift_mm:g} mm, and the bore from {bottom:g} to {rim:g}. Choose a lift "
            f"between {bottom - top + shortest:g} and {rim - foot - shortest:g} mm."
        )
    pair = _placed(piston, lift_mm, entry, exit_), _placed(cylinder, 0.0, entry, exit_)
    if (height := _collision_mm(*pair)) is not None and _collision_mm(piston, cylinder) is None:
        raise InputError(
            f"mounting.lift_mm is {lift_mm:g}, at which a wider part of the piston runs into the cylinder, at "
            f"z = {height:.5g} mm. Choose a lift nearer to 0."
        )
    return pair


def _straight_wall(shape: Shape) -> tuple[float, float]:
    """The heights between which the gap's wall goes straight on."""
    low, high = shape.entry_mm, shape.exit_mm
    spans = sorted(sorted((edge[0][1], edge[1][1])) for edge in shape.edges() if _may_face(shape, edge))
    for bottom, top in spans:
        high = top if abs(bottom - high) < SAME_POINT_MM else high
    for bottom, top in reversed(spans):
        low = bottom if abs(top - low) < SAME_POINT_MM else low
    return low, high


def _may_face(shape: Shape, edge: Edge) -> bool:
    start, end, kind = edge
    return kind in _WALL_KINDS and max(abs(r - shape.radius_mm) for r, _ in (start, end)) < SAME_POINT_MM


def _placed(shape: Shape, lift_mm: float, entry: float, exit_: float) -> Shape:
    if not lift_mm and (entry, exit_) == (shape.entry_mm, shape.exit_mm):
        return shape
    drawn_entry, drawn_exit = shape.entry_mm + lift_mm, shape.exit_mm + lift_mm

    def kind_at(z: float, drawn_kind: str) -> str:
        """What has left the gap is in the fluid below it, or in the air above."""
        if entry < z < exit_:
            return "gap"
        return "pressure" if drawn_entry < z < entry else "free" if exit_ < z < drawn_exit else drawn_kind

    edges: list[Edge] = []
    for (r0, z0), (r1, z1), kind in shape.edges():
        edge = (r0, z0 + lift_mm), (r1, z1 + lift_mm), kind
        if _may_face(shape, edge):
            edges += [(a, b, kind_at((a[1] + b[1]) / 2, kind)) for a, b, _ in cut(edge, entry, exit_)]
        else:
            edges.append(edge)
    return replace(
        shape,
        entry_mm=entry,
        exit_mm=exit_,
        polygons=tuple(tuple((r, z + lift_mm, kind) for r, z, kind in rows) for rows in shape.polygons),
        arcs=tuple(arc.raised(lift_mm) for arc in shape.arcs),
        placement=Placement(shape, lift_mm, tuple(edges)),
    )


def cut(edge: Edge, *heights: float) -> list[Edge]:
    """The pieces of an edge between the heights that it passes."""
    (r0, z0), (r1, z1), kind = edge
    passed = [z for z in heights if min(z0, z1) + SAME_POINT_MM < z < max(z0, z1) - SAME_POINT_MM]
    points = [(r0 + (r1 - r0) * (z - z0) / (z1 - z0), z) for z in sorted(passed, reverse=z1 < z0)]
    return [(start, end, kind) for start, end in pairwise([(r0, z0), *points, (r1, z1)])]


def _collision_mm(piston: Shape, cylinder: Shape) -> float | None:
    """A height at which the piston is wider than the opening. Both vary linearly between their corners."""
    corners = np.unique([start[1] for shape in (piston, cylinder) for start, _, _ in shape.edges()])
    heights = np.concatenate([corners - 10 * SAME_POINT_MM, corners + 10 * SAME_POINT_MM])
    widest = np.nan_to_num(_radii(piston, heights), nan=0).max(axis=1)
    opening = np.nan_to_num(_radii(cylinder, heights), nan=np.inf).min(axis=1)
    collides = widest > opening + _OVERLAP * piston.radius_mm
    return float(heights[collides][0]) if collides.any() else None


def _radii(shape: Shape, heights: Array) -> Array:
    """Of each edge (columns) at each height (rows), or NaN where it does not pass there."""
    (r0, r1), (z0, z1) = np.array([(start, end) for start, end, _ in shape.edges() if start[1] != end[1]]).T
    share = (heights[:, None] - z0) / (z1 - z0)
    return np.where((share >= 0) & (share <= 1), r0 + share * (r1 - r0), np.nan)
