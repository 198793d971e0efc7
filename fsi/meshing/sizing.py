"""The meshing rule: small elements at the gap's ends and at corners, growing with distance from them.

These are the sizes of the base mesh. Results come from the base mesh with every cell split in four. A change of any
constant here changes the results within their mesh error, and outdates the stored meshes: run meshes/rebuild.py.
"""

import hashlib
import json
import math
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from fsi.meshing import outline
from fsi.meshing.outline import GAP_KINDS, Polygon
from fsi.meshing.shape import GapEdge, Shape
from fsi.numerics.arrays import Array

_EXIT_MM = 1e-3  # under a jacket the pressure drops over a few µm
_ENTRY_MM = 5e-2  # the pressure is smooth there, but the wall has a corner
_LIP = 0.1  # size at the edge of a groove, per width of the groove; at most that at the entry
_ALONG_GAP = 0.4  # largest size on the gap, in radii: the bore's strain decays over about one radius
_BEHIND_TWO_BORES = 0.5  # size behind a bore, per size along it: two areas subtract, but their errors add
_GAP_GROWTH = 0.9  # of the size along the gap, per distance
_GROWTH = 0.65  # of the size within a body, per distance
_CORNER = 0.02  # size at a corner with singular stress, per distance from the gap
_NOTCH = 0.001  # the same at a notch beside the gap, where its error tilts the bore
_SUPPORT_END = 0.0002  # the same where a support ends on a face, which is as singular as a crack
_LOAD_EDGE = 0.2  # the same where only the load changes
_INNER_CORNER_RAD = -0.3  # an outline that turns right by more has singular stress
_FLAT_FACE_RAD = 0.8  # one that turns left by less goes on as the same face
_CELLS_ACROSS = 5  # at least, over a square of the body's area
_FEWEST_ALONG_GAP = 10  # elements, so that a short gap still resolves its pressure
_UNIFORM_ELEMENTS = 32  # along a gap that is not graded
_COARSER_QUADRILATERALS = 1.5  # gmsh halves each cell to leave no triangle, but does not grade the halves
_TRIANGLES_PER_SQUARE = 2.3  # 4/√3 equilateral ones fill a square of their side
_TRIANGLES_PER_RING = 7  # π times that: around a spot on an edge, half of each ring is inside the body
_FIRST_SAMPLE_MM, _SAMPLES = 1e-5, 600  # of the size along the gap, from each end: far finer than any element
_DECIMALS = 7  # of a gap node's height in mm, so that every platform gets the same nodes

Spot = tuple[float, float, float]
"""A point's r and z, and the element size wanted there."""


@dataclass(frozen=True)
class MeshPlan:
    """The plan of a base mesh: all that gmsh is given, and all that the mesh depends on."""

    polygons: tuple[Polygon, ...]
    gap_nodes_mm: tuple[float, ...]
    """The heights of the nodes along all gaps of the body."""
    spots: tuple[Spot, ...]
    growth: float
    largest_mm: float
    quadrilaterals: bool

    @cached_property
    def _spots(self) -> tuple[Array, ...]:
        return tuple(map(np.array, zip(*self.spots, strict=True)))

    def size_mm(self, r: float, z: float) -> float:
        spot_r, spot_z, size = self._spots
        sizes = size + self.growth * np.hypot(r - spot_r, z - spot_z)
        return min(self.largest_mm, sizes.item(sizes.argmin()))  # gmsh asks often, and `min` is slow to start

    def expected_cells(self) -> float:
        """A rough count of the cells, so that an absurd mesh is refused before gmsh spends minutes on it.

        Around a spot of size s, cells grow as s + g d. Up to halfway to the next spot, ∫ d / (s + g d)² dd
        is about ln(1 + g d / s) / g².
        """
        r, z, size = self._spots
        apart = np.hypot(r[:, None] - r, z[:, None] - z) + np.diag(np.full(len(r), np.inf))
        around_spots = (
            _TRIANGLES_PER_RING / self.growth**2 * np.log1p(self.growth * apart.min(axis=1) / (2 * size))
        )
        squares = sum(map(outline.signed_area, self.polygons)) / self.largest_mm**2
        return float(around_spots.sum() + _TRIANGLES_PER_SQUARE * squares)

    def digest(self) -> str:
        """A short checksum of the plan, which is part of a stored mesh's file name."""
        # Rounded, because the last bit of a logarithm differs between platforms.
        rounded = json.loads(
            json.dumps({field.name: getattr(self, field.name) for field in fields(self)}),
            parse_float=lambda text: f"{float(text):.9g}",
        )
        return hashlib.sha256(repr(rounded).encode()).hexdigest()[:12]


@lru_cache(maxsize=64)
def plan_mesh(
    shape: Shape, others: Shape | tuple[Shape, ...], fineness: float, cells: str, gap: str
) -> MeshPlan:
    """The plan of a drawn shape's base mesh, or of its mirror image's if the shape is meshed upside down.

    The corners of the unit's `others` count too, so that both bodies get the same nodes along a gap.
    """
    bodies = (shape, *others) if isinstance(others, tuple) else (shape, others)
    if shape.is_meshed_upside_down:
        bodies = tuple(body.mirrored() for body in bodies)
    shape = bodies[0]
    quadrilaterals = cells == "quadrilaterals"
    if quadrilaterals:
        fineness /= _COARSER_QUADRILATERALS
    heights: list[float] = []
    spots: list[Spot] = []
    is_differential = any(len(body.gap_edges) > 1 for body in bodies)
    behind = _BEHIND_TWO_BORES if is_differential and shape.body != "piston" else 1
    for edge in shape.gap_edges:
        nodes = _graded_nodes(edge, bodies, fineness) if gap == "graded" else _uniform_nodes(edge, fineness)
        steps = np.diff(nodes)
        local = behind * np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
        heights += nodes.tolist()
        spots += [(edge.radius_mm, float(z), float(size)) for z, size in zip(nodes, local, strict=True)]
    spots += [(r, z, size / fineness) for r, z, size in _corners(shape)]
    area = sum(map(outline.signed_area, shape.polygons))
    largest = math.sqrt(area) / _CELLS_ACROSS / fineness
    return MeshPlan(shape.polygons, tuple(heights), tuple(spots), _GROWTH / fineness, largest, quadrilaterals)


def _uniform_nodes(edge: GapEdge, fineness: float) -> Array:
    per_mm = _UNIFORM_ELEMENTS * fineness / (edge.top_mm - edge.bottom_mm)
    lands = _stretches(edge, [])
    return np.concatenate([np.linspace(a, b, max(2, round(per_mm * (b - a))) + 1) for a, b in lands])


def _stretches(edge: GapEdge, lips_mm: list[float]) -> list[tuple[float, float]]:
    """The bottom and the top of each piece of a wall between its own grooves, and the lips of the other wall's."""
    ends = [edge.bottom_mm, *(z for groove in edge.grooves_mm for z in groove), edge.top_mm]
    for lip in lips_mm:
        if min(abs(lip - z) for z in ends) > _EXIT_MM:
            ends.append(lip)
    pieces = pairwise(sorted(ends))
    return [(a, b) for a, b in pieces if not any(low < (a + b) / 2 < high for low, high in edge.grooves_mm)]


def _graded_nodes(edge: GapEdge, bodies: tuple[Shape, ...], fineness: float) -> Array:
    """The rising heights of the nodes along a gap, which are closest at its exit."""
    sides = [(body, own) for body in bodies for own in body.gap_edges if own.kind == edge.kind]
    wall = next(own for body, own in sides if body.body == "piston")
    length = wall.top_mm - wall.bottom_mm
    # Sample finely at both ends, then place nodes at equal steps of ∫ ds / size, with s from the entry.
    near_end = np.geomspace(_FIRST_SAMPLE_MM, length / 2, _SAMPLES)
    s = np.concatenate([[0], near_end, length - near_end[-2::-1], [length]])
    lips = [(z, top - bottom) for _, own in sides for bottom, top in own.grooves_mm for z in (bottom, top)]
    if lips:
        offsets = np.geomspace(_FIRST_SAMPLE_MM, length, _SAMPLES // 4)
        near_lips = np.add.outer([abs(z - wall.entry_mm) for z, _ in lips], [*-offsets, *offsets])
        s = np.union1d(s, near_lips.clip(0, length))
    size = np.minimum(_ENTRY_MM + _GAP_GROWTH * s, _EXIT_MM + _GAP_GROWTH * (length - s))
    size = size.clip(max=min(length / _FEWEST_ALONG_GAP, _ALONG_GAP * wall.radius_mm))
    z = wall.entry_mm + (s if wall.flows_upwards else -s)
    for height, width in lips:
        size = np.minimum(size, min(_LIP * width, _ENTRY_MM) + _GAP_GROWTH * np.abs(z - height))
    for body, own in sides:
        for r, height, wanted in _corners(body):
            size = np.minimum(size, wanted + _GROWTH * np.hypot(r - own.radius_mm, z - height))
    count = np.append(0, np.cumsum(np.abs(np.diff(z)) * 2 / (size[1:] + size[:-1]))) * fineness
    rising = np.argsort(z)
    pieces = []
    for ends in _stretches(edge, [height for height, _ in lips]):
        first, last = np.interp(ends, z[rising], count[rising])
        nodes = np.interp(np.linspace(first, last, max(2, math.ceil(abs(last - first))) + 1), count, z)
        pieces.append([ends[0], *nodes[1:-1].round(_DECIMALS), ends[1]])
    return np.unique(np.concatenate(pieces))


@lru_cache(maxsize=64)
def _corners(shape: Shape) -> tuple[Spot, ...]:
    """The size at each corner: small where stress is singular, and smaller the nearer the gap is."""
    spots = []
    for polygon in shape.polygons:
        corners = outline.points(polygon)
        r, z = corners.T
        sides = np.diff(corners @ [1, 1j], append=corners[0] @ [1, 1j])
        turn = np.angle(sides / np.roll(sides, 1))
        apart = outline.clearances(polygon)
        from_gap = np.min(
            [np.hypot(r - gap.radius_mm, z - z.clip(gap.bottom_mm, gap.top_mm)) for gap in shape.gap_edges],
            axis=0,
        )
        for i, (_, _, kind) in enumerate(polygon):
            kinds = {kind, polygon[i - 1][2]}
            if kinds.intersection(GAP_KINDS):
                continue
            size = 2 * apart[i].min()  # so that a thin part gets cells of its own width
            kind_changes = len(kinds) > 1 and "axis" not in kinds
            support_ends_on_face = len(kinds) > 1 and "support" in kinds and turn[i] < _FLAT_FACE_RAD
            is_beside_gap = any(gap.bottom_mm < z[i] < gap.top_mm for gap in shape.gap_edges)
            is_notch = turn[i] < _INNER_CORNER_RAD and is_beside_gap
            if shape.body != "piston" and (support_ends_on_face or is_notch):
                size = min(size, (_SUPPORT_END if support_ends_on_face else _NOTCH) * from_gap[i])
            elif turn[i] < _INNER_CORNER_RAD or (kind_changes and kinds & {"support", "bonded"}):
                size = min(size, _CORNER * from_gap[i])
            elif kind_changes:
                size = min(size, _LOAD_EDGE * from_gap[i])
            spots.append((float(r[i]), float(z[i]), max(float(size), _EXIT_MM)))
    return tuple(spots)
