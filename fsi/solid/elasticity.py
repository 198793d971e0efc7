"""Axisymmetric linear elasticity with quadratic elements, in mm and per radian."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy.sparse import csr_matrix

from fsi.meshing.cells import directed_facets, ring_of_cells
from fsi.meshing.outline import GAP_KINDS, SAME_POINT_MM
from fsi.numerics.arrays import Array, Indices, Mask
from fsi.numerics.cache import Cache
from fsi.solid.dissection import dissected
from fsi.solid.substructures import Substructures

_CELLS_AT_ONCE = 128
"""The products of so few cells need no fresh memory. That saves 3 % of the solve of a new design."""


@skfem.BilinearForm
def stiffness_form(u: Any, v: Any, w: Any) -> Any:
    """The weak form of axisymmetric elasticity, ∫ σ(u) : ε(v) r dr dz, with Lamé's constants `lame` and `shear`.

    `ElasticBody.cell_stiffnesses` assembles the same matrices faster, and is tested against it.
    """
    r = w.x[0]
    # Radial, axial and hoop strain, and the engineering shear strain.
    e, d = ((x.grad[0, 0], x.grad[1, 1], x[0] / r, x.grad[0, 1] + x.grad[1, 0]) for x in (u, v))
    normal = e[0] * d[0] + e[1] * d[1] + e[2] * d[2]
    return r * (w.lame * sum(e[:3]) * sum(d[:3]) + w.shear * (2 * normal + e[3] * d[3]))


def shape_functions(basis: skfem.CellBasis, point: int) -> tuple[Array, Array]:
    """The shape functions (cell, node) and their slopes (direction, cell, node), at one point of each cell."""
    values = [np.asarray(function)[:, point] for (function,) in basis.basis]
    slopes = [np.asarray(function.grad)[:, :, point] for (function,) in basis.basis]
    return np.stack(values, axis=-1), np.stack(slopes, axis=-1)


def strains(r: Array, value: Array, slopes: Array) -> Array:
    """The matrix B: the strains (rows) of a unit radial, then a unit axial, movement of each node (columns).

    `value` and `slopes` are the shape functions and their derivatives by r and z, at one point of each cell.
    """
    by_r, by_z = slopes
    zero = np.zeros_like(value)
    radial = [by_r, zero]  # ∂u/∂r
    axial = [zero, by_z]  # ∂w/∂z
    on_axis = r[:, None] < SAME_POINT_MM
    hoop = [
        np.where(on_axis, by_r, value / r[:, None].clip(SAME_POINT_MM)),
        zero,
    ]  # u/r, which is ∂u/∂r on the axis
    shear = [by_z, by_r]  # ∂u/∂z + ∂w/∂r
    return np.stack([np.hstack(strain) for strain in (radial, axial, hoop, shear)], axis=1)


def hookes_law(young: Array, poisson: Array) -> Array:
    """The matrix D of each cell, in σ = D ε = λ tr(ε) I + 2G ε. The shear strain is the engineering one."""
    shear = young / (2 * (1 + poisson))
    lame = 2 * shear * poisson / (1 - 2 * poisson)
    trace = np.outer([1, 1, 1, 0], [1, 1, 1, 0])
    return np.asarray(np.multiply.outer(lame, trace) + np.multiply.outer(shear, np.diag([2, 2, 2, 1])))


def stiffnesses(basis: skfem.CellBasis, b_of: Callable[[Array, Array, Array], Array], hooke: Array) -> Array:
    """The stiffness K = ∫ Bᵀ D B r dr dz of each cell, for a function like `strains` and each cell's D.

    Every strain is a fixed sum of ∂φ/∂r, ∂φ/∂z and φ/r, so K is a weighted sum of the products of those three.
    """
    r = np.asarray(basis.global_coordinates()[0])
    parts = np.array([[*np.asarray(function.grad), np.asarray(function) / r] for (function,) in basis.basis])
    parts = (parts * np.sqrt(r * basis.dx)).transpose(2, 1, 3, 0).copy()  # cell, part, point, node
    # B of three nodes at r = 1, each of which has one of the three parts alone.
    unit = np.eye(3)[:, None]
    b = b_of(np.ones(1), unit[2], unit[:2]).reshape(hooke.shape[1], -1, 3)
    cells = len(r)
    axes = b.shape[1]
    nodes = basis.Nbfun
    weights = hooke.reshape(cells, -1) @ np.einsum("sca,tdb->stcdab", b, b).reshape(hooke[0].size, -1)
    matrices = np.empty((cells, axes, nodes, axes, nodes))
    for start in range(0, cells, _CELLS_AT_ONCE):
        some = np.s_[start : start + _CELLS_AT_ONCE]
        own = parts[some]
        weighted = weights[some].reshape(len(own), -1, 3) @ own.reshape(len(own), 3, -1)
        by_axes = own.reshape(len(own), 1, 1, -1, nodes).mT @ weighted.reshape(
            len(own), axes, axes, -1, nodes
        )
        matrices[some] = by_axes.swapaxes(2, 3)
    return matrices.reshape(cells, axes * nodes, -1)


@dataclass(frozen=True, eq=False)
class ElasticBody:
    """A meshed body whose Young's modulus is 1. A vector holds the radial value of every node, then the axial ones."""

    mesh: skfem.Mesh
    material: tuple[float, ...]
    unmoved: skfem.Mesh | None = None
    """The mesh whose nodes were moved to make this one, if any. The two then share their dissection."""
    cache: Cache = field(default_factory=lambda: Cache(0))
    """Where the dissection is kept, for other materials and harmonics."""

    @cached_property
    def basis(self) -> skfem.CellBasis:
        element = skfem.ElementTriP2() if len(self.mesh.t) == 3 else skfem.ElementQuadS2()
        return skfem.CellBasis(self.mesh, element, intorder=4)

    @cached_property
    def elasticity(self) -> Array:
        """The matrix D of Hooke's law, for each cell."""
        poisson = np.array([self.material[0], *self.material[1::2]])
        young = np.array([1, *self.material[2::2]], dtype=float)
        return np.asarray(hookes_law(young, poisson)[ring_of_cells(self.mesh)])

    @property
    def cell_unknowns(self) -> Indices:
        """The unknowns of each cell, in a row."""
        nodes = self.basis.element_dofs.T.astype(np.intp)
        return np.hstack([nodes, self.basis.N + nodes])

    def cell_stiffnesses(self) -> Array:
        """The stiffness K = ∫ Bᵀ D B r dr dz of each cell, on its row of `cell_unknowns`."""
        return stiffnesses(self.basis, strains, self.elasticity)

    @cached_property
    def stiffness(self) -> csr_matrix:
        """The stiffness of the whole body, without its supports."""
        return self.assembled(self.cell_stiffnesses())

    def assembled(self, cell_matrices: Array) -> csr_matrix:
        rows, columns = np.broadcast_arrays(self.cell_unknowns[:, :, None], self.cell_unknowns[:, None, :])
        return csr_matrix((cell_matrices.ravel(), (rows.ravel(), columns.ravel())))

    def edge_nodes(self, kind: str) -> Indices:
        """The start, middle and end node (rows) of each facet of a kind, with the material on its left."""
        if kind not in self.mesh.boundaries:
            return np.zeros((3, 0), dtype=np.intp)
        start, end = self.basis.nodal_dofs[0][directed_facets(self.mesh, kind)]
        return np.array([start, self.basis.facet_dofs[0, self.mesh.boundaries[kind]], end])

    @cached_property
    def walls(self) -> dict[str, Indices]:
        """For each gap's kind of edge that the body has, the nodes of that wall from bottom to top.

        The mouth of a groove counts as one element of the wall. A node of the groove, beside its lip, stands in for
        that element's middle node.
        """
        heights = self.basis.doflocs[1].copy()
        found = {edge: np.unique(self.edge_nodes(edge)) for edge in GAP_KINDS if edge in self.mesh.boundaries}
        for groove in self.grooves:
            lips = [groove[0, 0], groove[2, -1]]
            heights[groove[1, 0]] = heights[lips].mean()
            edge = next(edge for edge, nodes in found.items() if lips[0] in nodes)
            found[edge] = np.append(found[edge], groove[1, 0])
        return {edge: nodes[np.argsort(heights[nodes])] for edge, nodes in found.items()}

    @cached_property
    def grooves(self) -> list[Indices]:
        """The `edge_nodes` of each groove, in order from one of its lips to the other."""
        nodes = self.edge_nodes("groove")
        facet_from = {start: facet for facet, start in enumerate(nodes[0].tolist())}
        found = []
        for lip in np.setdiff1d(nodes[0], nodes[2]).tolist():
            facets = [facet_from[lip]]
            while (end := nodes[2, facets[-1]]) in facet_from:
                facets.append(facet_from[end])
            found.append(nodes[:, facets])
        return found

    @cached_property
    def wall_nodes(self) -> Indices:
        """The nodes of all walls, one wall after the other."""
        return np.concatenate([np.zeros(0, dtype=np.intp), *self.walls.values()])

    @property
    def walls_mm(self) -> dict[str, Array]:
        """For each wall, the heights at which its elements meet."""
        return {edge: np.asarray(self.basis.doflocs[1, nodes[::2]]) for edge, nodes in self.walls.items()}

    def pressure_load(self, kind: str) -> Array:
        """The nodal forces of a unit pressure on the edges of a kind."""
        return self.pressure_on(self.edge_nodes(kind))

    def pressure_on(self, nodes: Indices) -> Array:
        """The nodal forces ∫ φ n r ds of a unit pressure on some facets, with n the inward normal.

        Simpson's rule is exact, as the facets are straight. skfem.FacetBasis fails on µm-sized quadrilaterals.
        """
        r, z = self.basis.doflocs[:, nodes]
        weights = r * np.array([[1], [4], [1]]) / 6
        inward = z[0] - z[2], r[2] - r[0]  # n times the facet's length
        return np.concatenate(
            [np.bincount(nodes.ravel(), (weights * n).ravel(), self.basis.N) for n in inward]
        )

    @cached_property
    def free(self) -> Mask:
        """Whether each unknown can move. The axis does not move radially, nor a support axially."""
        off_axis = self.basis.doflocs[0] >= SAME_POINT_MM
        unsupported = ~np.isin(np.arange(self.basis.N), self.edge_nodes("support"))
        return np.concatenate([off_axis, unsupported])

    def substructures(self, stiffnesses: Array, unknowns: Indices, free: Mask) -> Substructures:
        """The cells' stiffnesses on these unknowns, condensed to the walls."""
        mesh = self.mesh if self.unmoved is None else self.unmoved
        whole = dissected(self.cache, mesh, unknowns, free, self.wall_nodes)
        return Substructures(stiffnesses, whole, free, self.wall_nodes)

    @cached_property
    def _condensed(self) -> Substructures:
        return self.substructures(self.cell_stiffnesses(), self.cell_unknowns, self.free)

    def wall_flexibility(self) -> Array:
        """The wall's radial displacements under a unit radial force on each of its nodes.

        With w the wall and i all else, (K⁻¹)_ww = (K_ww − K_wi K_ii⁻¹ K_iw)⁻¹. The bracket is the stiffness
        condensed to the wall, so this takes one small inverse, and no solve for each node.
        """
        return self._condensed.flexibility

    def displacement(self, forces: Array) -> Array:
        """The displacements under one load, or under the load in each column."""
        return self._condensed.solve(forces)

    def wall_displacement(self, forces: Array) -> Array:
        """The rows of `displacement` for `wall_nodes`."""
        return self._condensed.solve_kept(forces)
