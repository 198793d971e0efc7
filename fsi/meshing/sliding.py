"""The drawn mesh of a body whose gap has moved along its wall. It needs no gmsh, so it serves own meshes too.

The fine cells at the exit slide with it, by a smooth stretch along z that leaves the body's corners in place.
Results are then smooth in the lift. Only an exit that has gone far, or past a corner, gets fine cells of its own.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from skfem import Mesh

from fsi.meshing.cells import cross, facets_between, nodes_of, ring_of_cells, ring_subdomains
from fsi.meshing.facets import TriangleMesh
from fsi.meshing.outline import SAME_POINT_MM, SHORTEST_EDGE_MM
from fsi.meshing.shape import GapEdge, Shape
from fsi.numerics.arrays import Array, Indices, Points

_GROWTH = 0.8  # of a cell's longest side, per distance from a spot: about as in a generated mesh
_LONGEST_SIDE = 1.5  # of the size wanted at the spot itself


@dataclass(frozen=True, eq=False)
class Triangles:
    """A mesh of triangles as plain arrays, with the kinds of its edges."""

    nodes: Points
    corners: Indices
    """The three nodes (columns) of each cell."""
    rings: Indices
    """The ring of each cell."""
    sides: dict[str, Indices]
    """For each kind of edge, the two nodes (columns) of each of its facets."""

    @classmethod
    def of(cls, mesh: Mesh, lift_mm: float) -> "Triangles":
        """A mesh's cells, raised by a lift. Quadrilaterals are halved."""
        corners = mesh.t.T
        rings = ring_of_cells(mesh)
        if len(mesh.t) == 4:
            corners = np.vstack([corners[:, :3], corners[:, [0, 2, 3]]])
            rings = np.tile(rings, 2)
        sides = {kind: mesh.facets[:, facets].T for kind, facets in mesh.boundaries.items()}
        return cls(nodes_of(mesh) + 1j * lift_mm, corners, rings, sides)

    def mesh(self) -> Mesh:
        bare = self._without_boundaries()
        return replace(
            bare, _boundaries={kind: facets_between(bare, pairs) for kind, pairs in self.sides.items()}
        )

    def areas(self) -> Array:
        """The area of each cell, with the sign of its direction."""
        first, second, third = self.nodes[self.corners.T]
        return cross(second - first, third - first) / 2

    def with_node(self, point: complex) -> "Triangles":
        """The cells with a node at a point of a cylindrical face. One is cut in two, unless a near node can move."""
        nodes = np.append(self.nodes, point)
        new = len(self.nodes)
        apart = np.where(
            np.abs(self.nodes.real - point.real) < SAME_POINT_MM, np.abs(self.nodes - point), np.inf
        )
        if apart.min() < SHORTEST_EDGE_MM:
            nodes[apart.argmin()] = point
            return replace(self, nodes=nodes[:-1])
        pairs = np.vstack(list(self.sides.values()))
        is_around = np.isfinite(apart[pairs]).all(axis=1) & ((nodes[pairs] - point).imag.prod(axis=1) < 0)
        start, end = pairs[is_around][0]
        cell = np.flatnonzero(np.isin(self.corners, [start, end]).sum(axis=1) == 2)[0]
        halves = [np.where(self.corners[cell] == node, new, self.corners[cell]) for node in (start, end)]
        corners = np.vstack([np.delete(self.corners, cell, axis=0), *halves])
        rings = np.append(np.delete(self.rings, cell), [self.rings[cell]] * 2)
        sides = {
            kind: _halved(own, np.where((own == [start, end]).all(axis=1), new, -1))
            for kind, own in self.sides.items()
        }
        return Triangles(nodes, corners, rings, sides)

    def graded(self, spot: complex, size_mm: float) -> "Triangles":
        """The cells, split until they have this size at the spot and grow steadily from there."""
        at = self.nodes[self.corners]
        longest = np.abs(at - np.roll(at, 1, axis=1)).max(axis=1)
        too_large = longest > _LONGEST_SIDE * size_mm + _GROWTH * np.abs(at.mean(axis=1) - spot)
        return self._split(np.flatnonzero(too_large)).graded(spot, size_mm) if too_large.any() else self

    def _split(self, cells: Indices) -> "Triangles":
        finer = self._without_boundaries().refined(cells)
        nodes = nodes_of(finer)
        # A new node is the exact middle of an old side.
        new = {node: number for number, node in enumerate(nodes.tolist()) if number >= len(self.nodes)}
        sides = {
            kind: _halved(
                pairs, np.array([new.get(middle, -1) for middle in nodes[pairs].mean(axis=1).tolist()])
            )
            for kind, pairs in self.sides.items()
        }
        return Triangles(nodes, finer.t.T, ring_of_cells(finer), sides)

    def _without_boundaries(self) -> Mesh:
        points = np.array([self.nodes.real, self.nodes.imag])
        return TriangleMesh(
            points, np.ascontiguousarray(self.corners.T), _subdomains=ring_subdomains(self.rings)
        )


def _halved(pairs: Indices, middles: Indices) -> Indices:
    """The pairs of nodes, with each one whose middle node is not −1 cut in two."""
    is_cut = middles >= 0
    halves = [np.column_stack([ends[is_cut], middles[is_cut]]) for ends in pairs.T]
    return np.vstack([pairs[~is_cut], *halves])


_MOST_STRETCH = 2.0
"""Of any cell. More would coarsen the cells at the exit, and less makes results step more often."""


def slid(drawn: Mesh, shape: Shape) -> Mesh:
    """The base mesh of a lifted unit's shape, from that of the shape as it was drawn."""
    cells = Triangles.of(drawn, shape.lift_mm)
    for gap, drawn_gap in zip(shape.gap_edges, shape.as_drawn.gap_edges, strict=True):
        drawn_exit = drawn_gap.exit_mm + shape.lift_mm
        if abs(gap.exit_mm - drawn_exit) > SAME_POINT_MM:
            cells = _with_exit(cells, shape, gap, drawn_exit)
    for gap in shape.gap_edges:
        for height in (gap.entry_mm, gap.exit_mm):
            cells = cells.with_node(complex(gap.radius_mm, height))
        cells = _relabelled(cells, shape, gap.radius_mm)
    return cells.mesh()


def _with_exit(cells: Triangles, shape: Shape, gap: GapEdge, drawn_exit: float) -> Triangles:
    """The cells, with fine ones at a gap's new exit.

    Between two corners a and b, the stretch multiplies every (z − a)/(b − z) by the same factor.
    """
    steps_mm = np.diff(np.unique(cells.nodes[cells.sides[gap.kind]].imag))
    size_at_exit = steps_mm[-1 if gap.flows_upwards else 0]

    def graded_at(height: float) -> Triangles:
        spot = complex(gap.radius_mm, height)
        return cells.graded(spot, size_at_exit).with_node(spot)

    if (room := _room(shape, gap)) is None:
        return graded_at(gap.exit_mm)
    low, high = room

    def odds(z: float) -> float:
        return (z - low) / (high - z)

    has_drawn_exit = low + SHORTEST_EDGE_MM < drawn_exit < high - SHORTEST_EDGE_MM
    # Exits at these odds times a power of 4 get their own cells, and slide to the ones between.
    own = odds(drawn_exit) if has_drawn_exit else 1.0
    steps = round(math.log(odds(gap.exit_mm) / own, _MOST_STRETCH**2))
    own *= _MOST_STRETCH ** (2 * steps)
    start = cells if has_drawn_exit and not steps else graded_at((low + own * high) / (1 + own))
    z = start.nodes.imag
    factor = odds(gap.exit_mm) / own
    inside = z.clip(low, high)
    below, above = factor * (inside - low), high - inside
    stretched = replace(
        start, nodes=start.nodes + 1j * ((low * above + high * below) / (above + below) - inside)
    )
    return stretched if (stretched.areas() * start.areas() > 0).all() else graded_at(gap.exit_mm)


def _room(shape: Shape, gap: GapEdge) -> tuple[float, float] | None:
    """The heights around the exit between which the body is the same. None where its section changes."""
    kinds_at = defaultdict(set)
    heights = []
    for start, end, kind in shape.edges():
        kinds_at[start].add(kind)
        kinds_at[end].add(kind)
        if abs(start[0] - end[0]) > SAME_POINT_MM:
            if min(start[1], end[1]) < gap.exit_mm < max(start[1], end[1]):
                return None
            heights += [start[1], end[1]]
    heights += [z for (_, z), kinds in kinds_at.items() if len(kinds) > 1 and gap.kind not in kinds]
    if min(abs(z - gap.exit_mm) for z in heights) < SHORTEST_EDGE_MM:
        return None
    return max(z for z in heights if z < gap.exit_mm), min(z for z in heights if z > gap.exit_mm)


def _relabelled(cells: Triangles, shape: Shape, radius_mm: float) -> Triangles:
    """The cells, with each side on the wall at this radius given the kind of the shape's edge at its height."""
    on_wall = sorted(
        (min(start[1], end[1]), kind)
        for start, end, kind in shape.edges()
        if max(abs(start[0] - radius_mm), abs(end[0] - radius_mm)) < SAME_POINT_MM
    )
    bottoms, kinds = (np.array(column) for column in zip(*on_wall, strict=True))
    pairs = np.vstack(list(cells.sides.values()))
    found = np.array([kind for kind, sides in cells.sides.items() for _ in sides], dtype=object)
    wall = (np.abs(cells.nodes[pairs].real - radius_mm) < SAME_POINT_MM).all(axis=1)
    found[wall] = kinds[(np.searchsorted(bottoms, cells.nodes[pairs[wall]].imag.mean(axis=1)) - 1).clip(0)]
    return replace(cells, sides={str(kind): pairs[found == kind] for kind in dict.fromkeys(found)})
