"""A body's stresses: the points at which the largest is sought, and their matrix with a column for each load.

The stress has no limit at a sharp inner corner, or at the end of a support or a joint. So a disc around each such
point is left out. The largest stress of the rest converges with the mesh, and often lies on the rim of a disc.

Four rows hold the stress at each point. The first three are the deviatoric stress, scaled so that the von Mises stress
is the root of their sum of squares. The last is the mean of the radial and the axial stress.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import skfem
from scipy.sparse import block_diag, csc_array, csr_array, eye_array, hstack, kron, vstack

from fsi.meshing.cells import nodes_of, ring_of_cells
from fsi.meshing.edge_kinds import GapEdge
from fsi.meshing.outline import SAME_POINT_MM
from fsi.meshing.shape import Shape
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Indices, Mask, Points
from fsi.numerics.cache import Cache, kept
from fsi.solid.body import Solid
from fsi.solid.elasticity import ElasticBody, shape_functions, strains
from fsi.solid.loads import BodyLoads, in_blocks

LEFT_OUT_RADIUS = 0.2
"""The radius of a disc, as a fraction of the gap's radius. At 0.1, the default mesh has too few cells within it:
the stress at the head of lne-200-5's piston was then 7 % too high."""
_SHARP_DEG = 2
_SHARP_IN_OWN_MESH_DEG = 25
"""A boundary that bends inwards by more is a corner. A user's mesh does not say which of its bends follow a fillet."""
_MOST_POINTS = 1500
"""The most points on the surface, and the most inside. The meshes of the built-in units have under 500 of each."""


@dataclass(frozen=True, eq=False)
class StressPoints:
    """The points of one part: a piston, a cylinder or a sleeve."""

    cells: Mask
    """Which cells of the mesh belong to the part."""
    weights: csr_array
    """For each point (rows), the weights of the mesh's corner nodes (columns) in its value."""

    def on(self, mesh: skfem.Mesh) -> Points:
        return np.asarray(self.weights @ nodes_of(mesh))


def stress_points(cache: Cache, solid: Solid, level: int) -> list[StressPoints]:
    """The points of each part of a solid. A moved mesh has those of the unmoved one, so that all designs match."""
    return _on_own_mesh(cache, replace(solid.unmoved, material=()), level)


@kept
def _on_own_mesh(cache: Cache, solid: Solid, level: int) -> list[StressPoints]:
    shape = solid.shape
    base = solid.mesh(cache, 0)
    mesh = solid.mesh(cache, level)
    nodes = nodes_of(mesh)
    singular = singular_points(shape, base)
    distance = np.full(len(nodes), np.inf)
    for point in singular:
        np.minimum(distance, np.abs(nodes - point), out=distance)
    found = []
    for ring in range(1 + shape.sleeve_count):
        cells = ring_of_cells(mesh) == ring
        facets, cell_count = np.unique(mesh.t2f[:, cells], return_counts=True)
        surface = np.unique(mesh.facets[:, facets[cell_count == 1]])
        inside = np.setdiff1d(mesh.t[:, cells], surface)
        # Splitting numbers its new nodes after the old ones. The surface has those of one split, and the inside none.
        chosen = (
            _thinned(surface[surface < base.nvertices + base.nfacets]),
            _thinned(inside[inside < base.nvertices]),
        )
        radius = LEFT_OUT_RADIUS * shape.radius_mm
        if (furthest := distance[np.concatenate(chosen)].max()) <= radius:  # a small ring of a wide gap
            radius = LEFT_OUT_RADIUS * furthest
        outside = np.concatenate([each[distance[each] > radius] for each in chosen])
        at_nodes = csr_array(
            (np.ones(len(outside)), (np.arange(len(outside)), outside)), (len(outside), len(nodes))
        )
        on_rims = _on_rims(mesh.facets[:, facets], distance, radius)
        found.append(StressPoints(cells, csr_array(vstack([at_nodes, on_rims]))))
    return found


def singular_points(shape: Shape, mesh: skfem.Mesh) -> Points:
    """The sharp inner corners, and the ends and corners of the supports and of the sleeves' joints."""
    nodes = nodes_of(mesh)
    sharp = math.radians(_SHARP_DEG if shape.polygons else _SHARP_IN_OWN_MESH_DEG)
    surface = np.unique(mesh.facets[:, mesh.boundary_facets()])
    straight = np.where(nodes[surface].real < SAME_POINT_MM, np.pi / 2, np.pi)  # the axis halves the angle
    corners = [surface[_material_angles(mesh)[surface] > straight + sharp]]
    ends = []
    for kind in {"support", "bonded"} & mesh.boundaries.keys():
        pairs = mesh.facets[:, mesh.boundaries[kind]]
        direction = np.sign(nodes[pairs[1]] - nodes[pairs[0]])
        # The two directions that leave a node cancel where the edge goes straight on.
        bend = np.zeros(len(nodes), dtype=complex)
        np.add.at(bend, pairs, [direction, -direction])
        corners.append(np.flatnonzero(np.abs(bend) > sharp))
        ends.append(np.flatnonzero(np.bincount(pairs.ravel()) == 1))
    found = np.concatenate(corners)
    for arc in shape.arcs:
        found = found[~arc.holds(nodes[found])]
    return np.asarray(nodes[np.unique(np.concatenate([found, *ends]))])


def _material_angles(mesh: skfem.Mesh) -> Array:
    """At each node, the sum of the angles of the cells that meet there."""
    corners = nodes_of(mesh)[mesh.t]
    angles = np.abs(
        np.angle((np.roll(corners, 1, axis=0) - corners) / (np.roll(corners, -1, axis=0) - corners))
    )
    return np.asarray(np.bincount(mesh.t.ravel(), angles.ravel()), dtype=float)


def _on_rims(facets: Indices, distance: Array, radius: float) -> csr_array:
    """The weights of the points at which facets, given by their two ends (rows), leave a disc."""
    is_out = distance[facets] > radius
    ends = facets[:, is_out[0] != is_out[1]]
    ends = ends[:, _thinned(np.arange(ends.shape[1]))]
    to_second = (radius - distance[ends[0]]) / (distance[ends[1]] - distance[ends[0]])
    rows = np.tile(np.arange(ends.shape[1]), 2)
    return csr_array(
        (np.append(1 - to_second, to_second), (rows, ends.ravel())), (ends.shape[1], len(distance))
    )


def _thinned(indices: Indices) -> Indices:
    return indices[:: 1 + len(indices) // _MOST_POINTS]


STRESS_ROWS = np.array([[1, 1, -2, 0], [3**0.5, -(3**0.5), 0, 0], [0, 0, 0, 2 * 3**0.5], [1, 1, 0, 0]]) / 2
"""The matrix from the radial, axial, hoop and shear stress to the four rows of a point."""
MOST_WALL_ELEMENTS = 24
"""The film's pressure is smoothed to at most this many elements, which keep the wall's grading. On the built-in
units, also under a heavy jacket, that changes a largest stress by less than 1e-4."""


def stress_matrix(loads: BodyLoads, parts: Sequence[StressPoints], wall_elements: int) -> Array:
    """The stresses under each unit load. The rows run through the parts' points, with four for each."""
    body = loads.body
    of_parts = [_from_displacements(body, part) for part in parts]
    operator = csr_array(vstack(of_parts))
    smoothings = [
        _smoothing(ends, wall_elements, loads.solid.shape.gap_edge(edge))
        for edge, ends in body.walls_mm.items()
    ]
    spread, gather = (block_diag(each).toarray() for each in zip(*smoothings, strict=True))
    forces = csc_array(hstack([loads.film_forces @ csc_array(spread), loads.outer_forces]))
    stresses = np.hstack([operator @ body.displacement(block) for block in in_blocks(forces)])
    of_films, of_others = np.hsplit(stresses, [len(gather)])
    matrix = np.hstack([of_films @ gather, of_others])
    if loads.solid.is_preloaded and loads.joints:
        of_misfits = [rows @ misfit for rows, misfit in zip(of_parts[1:], loads.misfits(), strict=True)]
        matrix[of_parts[0].shape[0] :, loads.columns.preloads] += np.vstack(of_misfits)
    return matrix


def _from_displacements(body: ElasticBody, part: StressPoints) -> csr_array:
    """The matrix from a body's displacements to a part's stresses, which are averaged over the cells at each node."""
    mesh = body.mesh
    element = body.basis.elem
    is_needed = np.isin(np.arange(mesh.nvertices), part.weights.indices)
    cells = np.flatnonzero(part.cells & is_needed[mesh.t].any(axis=0))
    corners = element.doflocs[: len(mesh.t)].T
    at_corners = skfem.CellBasis(mesh, element, elements=cells, quadrature=(corners, np.ones(len(mesh.t))))
    radii = np.asarray(at_corners.global_coordinates()[0]).T
    to_rows = STRESS_ROWS @ body.elasticity[cells]
    cell_count = np.bincount(mesh.t[:, part.cells].ravel())
    nodes = mesh.t[:, cells].ravel()
    values = np.array([to_rows @ strains(r, *shape_functions(at_corners, i)) for i, r in enumerate(radii)])
    # Four rows for each corner of each cell, on that cell's unknowns.
    columns = np.broadcast_to(body.cell_unknowns[cells][:, None], values.shape)
    row_starts = np.arange(0, values.size + 1, values.shape[-1])
    of_corners = csr_array((values.ravel(), columns.ravel(), row_starts), (4 * nodes.size, len(body.free)))
    means = csr_array((1 / cell_count[nodes], (nodes, np.arange(nodes.size))), (mesh.nvertices, nodes.size))
    return csr_array(kron(part.weights @ means, eye_array(4), format="csr") @ of_corners)


def _smoothing(ends: Array, most_elements: int, gap: GapEdge) -> tuple[Array, Array]:
    """Two matrices whose product replaces a wall's nodal loads by those of the nearest pressure on fewer elements.

    Each column costs a solve of the whole body, so their number must not grow with the mesh. A groove stays an
    element of its own.
    """
    nodes = quadratic.nodes_of(ends)
    from_entry = ends if gap.flows_upwards else ends[::-1]  # so that a mirror image has the same stresses
    fewer = np.append(from_entry[:-1][:: 1 + (len(ends) - 2) // most_elements], from_entry[-1])
    fewer = np.union1d(
        fewer, [ends[np.abs(ends - lip).argmin()] for groove in gap.grooves_mm for lip in groove]
    )
    if len(fewer) == len(ends):
        return np.eye(len(nodes)), np.eye(len(nodes))
    shapes = quadratic.interpolation(fewer, nodes)
    spread = quadratic.integrals(ends)[:, None] * shapes
    return spread, np.asarray(np.linalg.solve(shapes.T @ spread, shapes.T), dtype=float)
