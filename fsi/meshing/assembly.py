"""Reading a .msh file as a scikit-fem mesh. A mesh is used whole, or refused with the cause and the place.

The result is of first order, with a boundary for each edge kind, and a subdomain for each sleeve.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from skfem import Mesh

from fsi.errors import InputError, suggest
from fsi.files.source import SourceFile
from fsi.meshing import soundness
from fsi.meshing.cells import facet_place, facets_between, on_axis, place, ring_of_cells, ring_subdomains
from fsi.meshing.facets import QuadrilateralMesh, TriangleMesh
from fsi.meshing.msh import Block, read_msh
from fsi.meshing.msh.elements import MAX_CELLS
from fsi.meshing.outline import EDGE_KINDS, MAX_HEIGHT_MM, SAME_POINT_MM, SLEEVE_NAMES
from fsi.numerics.arrays import Array, Indices


def kinds_of_facets(mesh: Mesh, points: Array, blocks: list[Block], number: Indices) -> Indices:
    """Each facet's index in EDGE_KINDS, or -1. `number` takes the file's nodes to the mesh's."""
    kinds = np.full(mesh.facets.shape[1], -1)
    for name, lines in _lines_by_group(blocks).items():
        if isinstance(name, int):
            continue
        middles = points[lines].mean(axis=1)
        facets = facets_between(mesh, number[lines])
        if name not in EDGE_KINDS:
            raise InputError(
                f"has the unknown physical curve {name[:40]!r}, at {place(middles[0])}. {suggest(name, EDGE_KINDS)}"
            )
        if (facets < 0).any():
            raise InputError(
                f"has a '{name}' curve on no cell's side, at {place(middles[facets < 0][0])}. Is a physical "
                "surface missing, or is the curve a copy of the one that bounds the surface?"
            )
        misplaced = (mesh.f2t[1, facets] >= 0) != (name == "bonded")
        if misplaced.any():
            right = "between cylinder and sleeve, on shared nodes" if name == "bonded" else "on the boundary"
            raise InputError(f"has a '{name}' curve at {place(middles[misplaced][0])}. It must lie {right}.")
        taken = kinds[facets] >= 0
        if taken.any():
            other = EDGE_KINDS[kinds[facets][taken][0]]
            raise InputError(
                f"has a curve in both '{other}' and '{name}', at {place(middles[taken][0])}. Keep one."
            )
        kinds[facets] = EDGE_KINDS.index(name)
    return kinds


def named_boundaries(kinds: Indices) -> dict[str, Indices]:
    return {name: np.flatnonzero(kinds == index) for index, name in enumerate(EDGE_KINDS) if index in kinds}


def with_unnamed_boundaries(mesh: Mesh, kinds: Indices, blocks: list[Block], number: Indices) -> Mesh:
    """The mesh with all its boundaries. A facet with no name is on the axis, on the sleeve's joint, or free."""
    outer = mesh.f2t[1] < 0
    sides = ring_of_cells(mesh)[mesh.f2t]
    unnamed = np.flatnonzero(outer & (kinds < 0) & ~on_axis(mesh))
    found = named_boundaries(kinds)
    remedy = f"Named curves: {', '.join(found) or 'none'}. Name it one of: {', '.join(EDGE_KINDS)}."
    # Leaving every free edge unnamed is a habit; leaving out only some, or the load, is a slip.
    all_free = "free" not in found and "pressure" in found
    for group, lines in _lines_by_group(blocks).items():
        grouped = np.isin(unnamed, facets_between(mesh, number[lines]))
        if grouped.any() and not (all_free and grouped.all()):  # it was set apart for some purpose
            at = facet_place(mesh, unnamed[grouped][0])
            raise InputError(f"has physical curve {group} without a name, at {at}. {remedy}")
    if len(unnamed) and not all_free:
        raise InputError(f"has a boundary in no physical curve, at {facet_place(mesh, unnamed[0])}. {remedy}")
    kinds = kinds.copy()
    kinds[unnamed] = EDGE_KINDS.index("free")
    kinds[outer & (kinds < 0)] = EDGE_KINDS.index("axis")
    kinds[~outer] = np.where(sides[0] != sides[1], EDGE_KINDS.index("bonded"), -1)[~outer]
    return replace(mesh, _boundaries=named_boundaries(kinds))


def _lines_by_group(blocks: list[Block]) -> dict[str | int, Indices]:
    lines: dict[str | int, list[Indices]] = {}
    for block in blocks:
        for group in block.groups if block.dimension == 1 else ():
            lines.setdefault(group, []).append(block.corners)
    return {group: np.vstack(parts) for group, parts in lines.items()}


def own_mesh(body: str, files: tuple[SourceFile, ...], sleeve_count: int) -> Mesh:
    """A user's mesh of one body. A second file holds its only sleeve."""
    with _named(f"{body}.mesh ({files[0]})"):
        points, blocks = _section(files[0])
    if len(files) > 1:
        with _named(f"{body.replace('cylinder', 'sleeve')}.mesh ({files[1]})"):
            points, blocks = _attach_sleeve(points, blocks, *_section(files[1]))
    with _named(f"{body}.mesh ({', '.join(map(str, files))})"):
        mesh, number = _cells(points, blocks)
        _check_rings(mesh, sleeve_count)
        soundness.check_cells(mesh)
        kinds = kinds_of_facets(mesh, points, blocks, number)
        soundness.check_boundary(mesh, named=kinds >= 0)
        mesh = with_unnamed_boundaries(mesh, kinds, blocks, number)
        return _follow_curves(mesh, points, blocks, number)


def generated_mesh(file: SourceFile) -> Mesh:
    """A mesh that gmsh made from a checked outline. Its boundary is sound and named, and is not checked again."""
    with _named("The mesh of outline_mm"):
        points, blocks = _section(file)
        mesh, number = _cells(points, blocks)
        try:
            soundness.check_cells(mesh)
        except InputError as error:  # gmsh can tangle coarse quadrilaterals in a small detail
            fault = str(error).partition(". ")[0]
            raise InputError(f"{fault}, as gmsh made it. Use triangles, or a higher fineness.") from None
        return replace(mesh, _boundaries=named_boundaries(kinds_of_facets(mesh, points, blocks, number)))


@contextmanager
def _named(subject: str) -> Iterator[None]:
    """Put the name of the mesh before the message of any `InputError` in this block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject} {error}") from None


def _section(file: SourceFile) -> tuple[Array, list[Block]]:
    """The r and z of a file's nodes, and its blocks of elements."""
    points, blocks = read_msh(file)
    if not any(block.groups for block in blocks):
        raise InputError(
            "has no element in a physical group. Format 2.2 drops the groups under 'Save all elements' "
            f"(Mesh.SaveAll): save without it, or as 4.1. The curves' names are: {', '.join(EDGE_KINDS)}."
        )
    faces = [block for block in blocks if block.dimension == 2]
    if not faces:
        raise InputError("has no 2D cells. Mesh the body's surfaces, and put them in a physical surface.")
    if not (np.abs(points) <= np.finfo(np.float32).max).all():
        raise InputError("has a node whose coordinates are not finite. Save it again from gmsh.")
    # Nodes of no cell, such as the centre of an arc, may lie anywhere.
    x, y, z = points[np.concatenate([np.hstack([face.corners, face.midside]).ravel() for face in faces])].T
    if np.ptp(z) > SAME_POINT_MM or x.min() < -SAME_POINT_MM:
        raise InputError("must be a 2D section in the x-y plane, with x = r ≥ 0 and y = z; not 3D.")
    if (farthest := np.abs([x, y]).max()) > MAX_HEIGHT_MM:
        raise InputError(f"has a coordinate of {farthest:.4g}, beyond the limit of {MAX_HEIGHT_MM}. Use mm.")
    loose = [face for face in faces if not face.groups]
    if loose and any(face.groups and not _ring_of(face) for face in faces):
        raise InputError(
            f"has cells in no physical surface, as at {place(points[loose[0].corners[0], :2].mean(axis=0))}. If they "
            "belong to the body, put them in one. If not, save without 'Save all elements' (Mesh.SaveAll)."
        )
    return points[:, :2], blocks


def _attach_sleeve(
    points: Array, blocks: list[Block], sleeve_points: Array, sleeve_blocks: list[Block]
) -> tuple[Array, list[Block]]:
    from scipy.spatial import KDTree

    def joint(of: list[Block]) -> Indices:
        nodes = [block.corners.ravel() for block in of if block.dimension == 1 and "bonded" in block.groups]
        return np.unique(np.concatenate([np.zeros(0, dtype=np.intp), *nodes]))

    inner, outer = joint(blocks), joint(sleeve_blocks)
    distance, nearest = KDTree(points[inner]).query(sleeve_points[outer])
    if not len(inner) or len(inner) != len(outer) or distance.max() > SAME_POINT_MM:
        raise InputError(
            "and cylinder.mesh must have the same nodes on their 'bonded' curves. "
            "Mesh both in one file, with a physical surface named 'sleeve'."
        )
    number = np.arange(len(sleeve_points)) + len(points)
    number[outer] = inner[nearest]
    attached = [
        Block(
            b.dimension, ("sleeve",) if b.dimension == 2 else b.groups, number[b.corners], number[b.midside]
        )
        for b in sleeve_blocks
    ]
    return np.vstack([points, sleeve_points]), blocks + attached


def _cells(points: Array, blocks: list[Block]) -> tuple[Mesh, Indices]:
    """The mesh without boundaries, and its number for each of the file's nodes, or -1."""
    parts = [(_ring_of(block), block.corners) for block in blocks if block.dimension == 2]
    # Of a cell's repeats the first is kept, so the sleeves' go first.
    parts.sort(key=lambda part: -part[0])
    if len({corners.shape[1] for _, corners in parts}) > 1:  # scikit-fem takes one kind of cell
        parts = [(ring, _as_triangles(corners)) for ring, corners in parts]
    cells = np.vstack([corners for _, corners in parts])
    rings = np.concatenate([np.full(len(corners), ring) for ring, corners in parts])
    # Format 2.2 lists a cell once for each of its groups.
    once = np.sort(np.unique(np.sort(cells, axis=1), axis=0, return_index=True)[1])
    if len(once) > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_CELLS:,} cells.")
    used = np.unique(cells)
    number = np.full(len(points), -1)
    number[used] = np.arange(len(used))
    kind = TriangleMesh if cells.shape[1] == 3 else QuadrilateralMesh
    nodes = np.ascontiguousarray(points[used].T)
    corners = np.ascontiguousarray(number[cells[once]].T)
    return kind(nodes, corners, _subdomains=ring_subdomains(rings[once])), number


def _ring_of(block: Block) -> int:
    return next((ring for ring, name in enumerate(SLEEVE_NAMES, 1) if name in block.groups), 0)


def _check_rings(mesh: Mesh, sleeve_count: int) -> None:
    """Refuse sleeves that are not the case's, or that are not each joined to the ring inside them alone."""
    rings = ring_of_cells(mesh)
    for ring, name in enumerate(SLEEVE_NAMES, 1):
        if (ring <= sleeve_count) != (ring in rings):
            missing = (
                f"a physical surface named '{name}'" if ring <= sleeve_count else f"a [{name}] in the case"
            )
            raise InputError(f"and the case disagree about a sleeve. Add {missing}.")
    inner = np.flatnonzero(mesh.f2t[1] >= 0)
    if (skips := np.ptp(rings[mesh.f2t[:, inner]], axis=0) > 1).any():
        raise InputError(
            f"joins two rings that do not follow each other, at {facet_place(mesh, inner[skips][0])}. From the inside "
            f"out, the surfaces are the cylinder, {', '.join(SLEEVE_NAMES)}."
        )


def _as_triangles(corners: Indices) -> Indices:
    return corners if corners.shape[1] == 3 else np.vstack([corners[:, :3], corners[:, [0, 2, 3]]])


def _follow_curves(mesh: Mesh, points: Array, blocks: list[Block], number: Indices) -> Mesh:
    """Where second-order cells are curved, split every cell through its midside nodes."""
    straight = mesh.p[:, mesh.facets].mean(axis=1)
    middles = straight.copy()
    for block in blocks:
        if block.dimension == 2 and block.midside.size:
            sides = np.stack([block.corners, np.roll(block.corners, -1, axis=1)], axis=2).reshape(-1, 2)
            middles[:, facets_between(mesh, number[sides])] = points[block.midside.ravel()].T
    if np.abs(middles - straight).max() < SAME_POINT_MM:
        return mesh
    split: Mesh = mesh.refined()
    nodes = split.p.copy()
    first_middle = mesh.p.shape[1]
    nodes[:, first_middle : first_middle + middles.shape[1]] = middles
    curved = replace(split, doflocs=nodes)
    soundness.check_cells(curved)
    return curved
