"""Displacements and stresses throughout the bodies, under the loads of a solution."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import skfem

from fsi.case.mounting import moving_preloads, preloads, seal_ratio, seals_mm, thermal_strain
from fsi.case.parts import sleeve_keys
from fsi.case.unit import Unit
from fsi.case.varied import number
from fsi.meshing.cells import ring_of_cells
from fsi.numerics.arrays import Array, Indices
from fsi.numerics.cache import Cache
from fsi.numerics.threads import single_thread
from fsi.solid.body import solids_by_body, splits, true_mesh, true_radii_mm
from fsi.solid.elasticity import ElasticBody, shape_functions, strains
from fsi.solid.loads import BodyLoads
from fsi.solid.seals import released_forces


@dataclass(frozen=True, eq=False, repr=False)
class Field:
    """The displacements and stresses at the nodes of one part, as `Result.fields` lists them.

    Attributes
    ----------
    body : str
        The part's section in the case, such as `piston`, `cylinder` or `sleeve`.
    points_mm : numpy.ndarray
        The r and the z (columns) of each node.
    cells : numpy.ndarray
        For each cell, its corner nodes anticlockwise and then its midside nodes, 6 or 8 in all.
    displacement_um : numpy.ndarray
        The radial and the axial displacement (columns). The axial one counts from the body's own support.
    stress_MPa : numpy.ndarray
        The radial, axial, hoop and shear stress (columns), averaged over the cells that meet at the node.
    von_mises_MPa : numpy.ndarray
        The von Mises stress. At a sharp inner corner it grows without limit as the mesh is refined.
    """

    body: str
    points_mm: Array
    cells: Indices
    displacement_um: Array
    stress_MPa: Array

    def __repr__(self) -> str:
        return f"<Field of the {self.body}: {len(self.points_mm):,} nodes>"

    @property
    def von_mises_MPa(self) -> Array:
        r, z, hoop, shear = self.stress_MPa.T
        return np.asarray(np.sqrt(((r - z) ** 2 + (z - hoop) ** 2 + (hoop - r) ** 2) / 2 + 3 * shear**2))


@single_thread()
def fields_under(
    cache: Cache,
    unit: Unit,
    film_loads: Mapping[str, tuple[Array, Array]],
    pressure_MPa: float,
    jacket_MPa: float,
) -> list[Field]:
    """The fields of all bodies. For each gap's kind of edge, `film_loads` has heights and their loads ∫ φ p dz."""
    found = []
    for name, solid in solids_by_body(unit).items():
        radii = true_radii_mm(unit, name)
        body = ElasticBody(true_mesh(cache, solid, splits(unit), radii), solid.material)
        loads = BodyLoads.on(solid, body)
        forces = pressure_MPa * body.pressure_load("pressure") + jacket_MPa * jacket_load(unit, loads)
        forces += pressure_MPa * seal_ratio(unit, {}) * body.pressure_load("seal")
        forces += loads.under_films(film_loads)
        found += _fields(unit, loads, forces, 1e3 * float(number(unit, {}, f"{name}.young_modulus_GPa")))
    return found


def jacket_load(unit: Unit, loads: BodyLoads) -> Array:
    """The nodal forces of a unit jacket pressure, between its seals."""
    forces = loads.body.pressure_load("jacket")
    if loads.solid.has_seals:
        released = released_forces(loads.jacket_facets(), *seals_mm(unit, loads.solid.shape, {}))
        forces -= loads.rings() @ released[:, 0]
    return forces


def _fields(unit: Unit, loads: BodyLoads, forces: Array, young_MPa: float) -> list[Field]:
    """The fields of one solid and its sleeves. With a Young's modulus of 1, it moves E times too far."""
    body = loads.body
    name = loads.solid.shape.body
    strained = shown = body.displacement(forces)
    misfit, jump = np.zeros((2, 1 + len(loads.joints), len(forces)))
    if loads.solid.is_preloaded:
        scales = [1] + [young_MPa] * 2 * len(loads.joints)
        sizes, shown_sizes = (np.array(each(unit, {}, name)) * scales for each in (preloads, moving_preloads))
        by_preloads = body.displacement(loads.preloads())
        strained = strained + by_preloads @ sizes
        shown = shown + by_preloads @ shown_sizes
        misfits = loads.misfits()
        misfit[1:] = misfits @ sizes
        jump[1:] = misfits[..., 1::2] @ shown_sizes[1::2]
    r, z = body.basis.doflocs
    expansion_mm = thermal_strain(unit, {}, name) * np.array([r, z - z[body.edge_nodes("support")].mean()])
    found = []
    # Stress jumps at a bonded joint, so the two sides keep their own nodes.
    for ring, part in enumerate([name, *sleeve_keys(unit, name)]):
        chosen = ring_of_cells(body.mesh) == ring
        stress = _stress_by_cell(body, strained + misfit[ring])[:, chosen]
        moved_mm = (shown + jump[ring]).reshape(2, -1) / young_MPa + expansion_mm
        found.append(field_of(part, body, body.basis.element_dofs.T[chosen], 1e3 * moved_mm, stress))
    return found


def _stress_by_cell(body: ElasticBody, moved: Array) -> Array:
    """The stress σ = D B u, with the shape (component, cell, node of the cell)."""
    element = body.basis.elem
    at_nodes = skfem.CellBasis(
        body.mesh, element, quadrature=(element.doflocs.T, np.ones(len(element.doflocs)))
    )
    movements = moved.ravel()[body.cell_unknowns][:, :, None]
    stresses = [
        body.elasticity @ strains(r, *shape_functions(at_nodes, node)) @ movements
        for node, r in enumerate(np.asarray(at_nodes.global_coordinates()[0]).T)
    ]
    return np.concatenate(stresses, axis=2).swapaxes(0, 1)


def field_of(name: str, body: ElasticBody, cells: Indices, displacement_um: Array, stress: Array) -> Field:
    used, numbered = np.unique(cells, return_inverse=True)
    cells = np.asarray(numbered).reshape(cells.shape)
    points = body.basis.doflocs.T[used]
    averaged = [np.bincount(cells.ravel(), part.ravel()) / np.bincount(cells.ravel()) for part in stress]
    return Field(
        name, points, anticlockwise(cells, points), displacement_um.T[used], np.column_stack(averaged)
    )


def anticlockwise(cells: Indices, points: Array) -> Indices:
    """The same quadratic cells, with their nodes in anticlockwise order as other programs want them."""
    first, second, third = (points @ [1, 1j])[cells[:, :3].T]
    clockwise = ((second - first).conj() * (third - second)).imag < 0
    # The same corners backwards, then the middles of their sides.
    mirrored = [0, 2, 1, 5, 4, 3] if len(cells.T) == 6 else [0, 3, 2, 1, 7, 6, 5, 4]
    return np.where(clockwise[:, None], cells[:, mirrored], cells)
