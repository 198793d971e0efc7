"""The loads on a body, as nodal forces. A compliance has a column for each.

A sleeve may not fit the ring inside it without strain: by its interference, or because it expands more. Both are a
misfit g, which the sleeve's cells add to the displacement u of the bonded body. With K_s the stiffness of those cells,
K u = −Σ K_s g over all sleeves. The forces across the joint on a sleeve's inside are K_s (u + g).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_matrix, hstack, lil_array

from fsi.meshing.cells import joint_of_facets, ring_of_cells
from fsi.meshing.outline import SAME_POINT_MM
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Indices, Mask, Points
from fsi.solid.body import Solid
from fsi.solid.compliance import LoadColumns, film_nodes
from fsi.solid.elasticity import ElasticBody

_COLUMNS_AT_ONCE = 48  # loads to solve for together; each is as long as the body has unknowns
_BANDS = 12  # along the joint; a mean over each stays finite, while the stress at the joint's ends does not
_RIGID = 1e-9  # a slip that is resisted by less than this share of the most is the sleeve sliding as a whole


@dataclass(frozen=True, eq=False)
class Joint:
    """The joint between a sleeve and the ring inside it."""

    body: ElasticBody
    ring: int
    """The sleeve's number, from 1 for the innermost."""

    @cached_property
    def sleeve_stiffness(self) -> csr_matrix:
        body = self.body
        return body.assembled(
            body.cell_stiffnesses() * (ring_of_cells(body.mesh) == self.ring)[:, None, None]
        )

    @cached_property
    def nodes(self) -> Indices:
        """The start, middle and end node (rows) of each of its facets."""
        return self.body.edge_nodes("bonded")[:, joint_of_facets(self.body.mesh) == self.ring]

    def slipping_unknowns(self) -> Indices:
        """The unknowns that can slip: the axial ones within a cylindrical face, and the radial ones in a flat face."""
        body = self.body
        is_cylindrical, is_flat = self._directions()
        unknowns = np.append(self._nodes_within(is_flat), body.basis.N + self._nodes_within(is_cylindrical))
        return np.asarray(unknowns[body.free[unknowns]])

    def _directions(self) -> Mask:
        """Whether each of the joint's facets keeps its r, and whether its z (rows)."""
        start, _, end = self.body.basis.doflocs[:, self.nodes].swapaxes(0, 1)
        return np.asarray(np.abs(end - start) < SAME_POINT_MM)

    def _nodes_within(self, facets: Mask) -> Indices:
        return np.setdiff1d(self.nodes[:, facets], self.nodes[:, ~facets])

    def bands(self) -> tuple[Array, Array]:
        """Heights along the joint, and for each a column m such that m · (u + g) is the mean pressure around it.

        The means are weighted by hats. They leave out the nodes that other faces share.
        """
        body = self.body
        faces_outwards = ~self._directions()[1]
        facets = self.nodes[:, faces_outwards]
        r, z = body.basis.doflocs
        if not facets.size:
            return np.zeros(0), np.zeros((len(body.free), 0))
        areas = np.bincount(
            facets.ravel(), (r[facets] * np.ptp(z[facets], axis=0) * [[1], [4], [1]] / 6).ravel(), len(r)
        )
        outside = np.unique(body.basis.nodal_dofs[0][body.mesh.facets[:, body.mesh.boundary_facets()]])
        inner = np.setdiff1d(self._nodes_within(faces_outwards), outside)
        heights, width = np.linspace(z[facets].min(), z[facets].max(), _BANDS + 1, retstep=True)
        hats = np.zeros((len(body.free), _BANDS - 1))
        hats[inner] = (1 - np.abs(z[inner, None] - heights[1:-1]) / width).clip(0)
        covered = areas @ hats[: len(r)]
        return heights[1:-1][covered > 0], self.sleeve_stiffness @ (
            hats[:, covered > 0] / covered[covered > 0]
        )


def interference_misfits(joints: Sequence[Joint], shrunk: Sequence[bool]) -> Array:
    """The misfits under a unit radial interference of each joint, as (sleeves, unknowns, joints).

    The `shrunk` joints slip while they are assembled, and hold from then on. So the order of assembly does not matter.
    The slips s of a joint's unknowns T leave no force along it: Tᵀ K_s (u + g + T s) = 0, where u follows from all the
    g + T s. A cone would slide off, so it holds from the start, as a joint with no interference does.
    """
    body = joints[0].body
    misfits = np.zeros((len(joints), len(body.free), len(joints)))
    for index, joint in enumerate(joints):
        misfits[index, joint.nodes, index] = 1
    slipping = [
        joint.slipping_unknowns() if slips else np.zeros(0, dtype=np.intp)
        for joint, slips in zip(joints, shrunk, strict=True)
    ]
    if not any(map(len, slipping)):
        return misfits
    along = [joint.sleeve_stiffness[unknowns] for joint, unknowns in zip(joints, slipping, strict=True)]

    def shear(index: int, forces: Array) -> Array:
        """The force along all joints, for the misfits of one sleeve whose K_s g these are."""
        moved = body.displacement(forces)
        parts = [-rows @ moved for rows in along]
        parts[index] += forces[slipping[index]]
        return np.vstack(parts)

    per_slip = [shear(index, forces) for index, rows in enumerate(along) for forces in in_blocks(rows.T)]
    unslipped = sum(
        shear(index, joint.sleeve_stiffness @ misfits[index]) for index, joint in enumerate(joints)
    )
    slips = np.linalg.lstsq(np.hstack(per_slip), unslipped, rcond=_RIGID)[0]
    sleeve = np.repeat(np.arange(len(joints)), list(map(len, slipping)))
    misfits[sleeve, np.concatenate(slipping)] -= slips
    return misfits


@dataclass(frozen=True, eq=False)
class BodyLoads:
    """The unit loads of one solid on one mesh, in the order of its `columns`."""

    solid: Solid
    body: ElasticBody
    interference_misfits: Array | float = 0.0
    """The misfits under each unit interference. They are zero where the solid has no shrink fit."""

    @classmethod
    def on(cls, solid: Solid, body: ElasticBody) -> "BodyLoads":
        loads = cls(solid, body)
        return (
            cls(solid, body, interference_misfits(loads.joints, solid.shrunk)) if solid.is_shrunk else loads
        )

    def on_moved(self, body: ElasticBody) -> "BodyLoads":
        """The loads on the same mesh, moved too little to change how the joints slip."""
        return replace(self, body=body)

    @property
    def columns(self) -> LoadColumns:
        preload_count = 1 + 2 * len(self.joints) if self.solid.is_preloaded else 0
        seal_count = int("seal" in self.solid.shape.kinds)
        return LoadColumns(
            film_nodes(self.body.walls_mm), preload_count, seal_count, 3 * self.jacket_facets().shape[1]
        )

    @cached_property
    def film_forces(self) -> csc_array:
        """The forces per radian under a unit load ∫ φ p dz on each wall node (columns).

        A groove has one pressure p, which puts the loads w p/6, 4 w p/6 and w p/6 on the element across its mouth of
        width w. The middle one therefore stands for the pressure on the groove's faces, less the loads on its lips.
        """
        body = self.body
        nodes = body.wall_nodes
        r, z = body.basis.doflocs
        forces = lil_array((len(nodes), len(body.free)))
        forces[np.arange(len(nodes)), nodes] = self.solid.outward * r[nodes]
        for groove, column in zip(body.grooves, self.groove_columns, strict=True):
            lips = [groove[0, 0], groove[2, -1]]
            width = np.ptp(z[lips])
            on_faces = body.pressure_on(groove)
            on_faces[lips] -= self.solid.outward * r[lips] * width / 6
            forces[[column]] = on_faces / (4 * width / 6)
        return csc_array(forces.tocsr().T)

    def under_films(self, film_loads: Mapping[str, tuple[Array, Array]]) -> Array:
        """The nodal forces of some films. For each gap's kind of edge, they have heights and their loads ∫ φ p dz."""
        forces = np.zeros(len(self.body.free))
        for edge in self.body.walls.keys() & film_loads.keys():
            z_mm, nodal = film_loads[edge]
            spread = quadratic.interpolation(self.body.walls_mm[edge], z_mm)
            forces += self.film_forces[:, self.columns.film(edge)] @ (nodal @ spread)
        return forces

    @property
    def groove_columns(self) -> list[int]:
        """The place of each groove's middle among the wall nodes."""
        return [int(np.argmax(self.body.wall_nodes == groove[1, 0])) for groove in self.body.grooves]

    @cached_property
    def outer_forces(self) -> csc_array:
        """The forces of all other loads (columns): P and Pj, the preloads, the seal and the rings."""
        dense = [self.body.pressure_load("pressure"), self.body.pressure_load("jacket")]
        if self.solid.is_preloaded:
            dense.append(self.preloads())
        if "seal" in self.solid.shape.kinds:
            dense.append(self.body.pressure_load("seal"))
        forces = csc_array(np.column_stack(dense))
        return csc_array(hstack([forces, self.rings()])) if self.solid.has_seals else forces

    @cached_property
    def joints(self) -> list[Joint]:
        return [Joint(self.body, ring + 1) for ring in range(self.solid.shape.sleeve_count)]

    def misfits(self) -> Array:
        """The misfit of each sleeve under each preload, as (sleeves, unknowns, preloads)."""
        count = len(self.joints)
        misfits = np.zeros((count, len(self.body.free), 1 + 2 * count))
        misfits[..., 1::2] = self.interference_misfits
        for index in range(
            count
        ):  # under a unit excess of strain, it would be free of stress if it moved by (r, z)
            misfits[index, :, 2 + 2 * index] = -self.body.basis.doflocs.ravel()
        return misfits

    def preloads(self) -> Array:
        """The forces of 1 N on the clamp, and of each sleeve's unit interference and unit excess of thermal strain."""
        forces = np.zeros((len(self.body.free), 1 + 2 * len(self.joints)))
        for joint, misfit in zip(self.joints, self.misfits(), strict=True):
            forces -= joint.sleeve_stiffness @ misfit
        # With no friction, the clamp is an even pressure. Its forces are per radian.
        clamp = self.body.pressure_load("clamp")
        if clamp.any():
            forces[:, 0] = clamp / (2 * np.pi * abs(clamp[self.body.basis.N :].sum()))
        return forces

    def jacket_facets(self) -> Points:
        """The start and the end (rows) of each facet of the jacket, if the solid has seals."""
        r, z = self.body.basis.doflocs[:, self.body.edge_nodes("jacket")[::2]]
        return np.asarray(r + 1j * z if self.solid.has_seals else np.zeros((2, 0), dtype=complex))

    def rings(self) -> csc_array:
        """A unit force along the inward normal, on the start, middle and end node of each of the jacket's facets."""
        nodes = self.body.edge_nodes("jacket").T.ravel()
        count = self.body.basis.N
        start, end = self.jacket_facets()
        inward = np.repeat(1j * np.sign(end - start), 3)
        entries = (
            np.append(inward.real, inward.imag),
            (np.append(nodes, count + nodes), np.tile(range(len(nodes)), 2)),
        )
        return csc_array(entries, (2 * count, len(nodes)))


def in_blocks(forces: csc_array) -> Iterator[Array]:
    """The forces as dense arrays, a few columns at a time."""
    for start in range(0, forces.shape[1], _COLUMNS_AT_ONCE):
        yield forces[:, start : start + _COLUMNS_AT_ONCE].toarray(order="C")
