"""What a body's finite-element work depends on, and its mesh."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fsi.case import mounting
from fsi.case.pair import Pair
from fsi.case.unit import Unit, shapes
from fsi.case.varied import Varied, number
from fsi.meshing.cells import moved
from fsi.meshing.shape import Shape
from fsi.meshing.sizing import MeshPlan, plan_mesh
from fsi.meshing.store import check_size, split_mesh
from fsi.numerics.arrays import Number

if TYPE_CHECKING:
    from skfem import Mesh

_ROUNDING = 1e-9  # a computed fineness of 2.0000000001 is 2


@dataclass(frozen=True)
class Solid:
    """A body of unit Young's modulus at its meshed radius. Equal solids share all finite-element work."""

    shape: Shape
    plan: MeshPlan | None
    """None for a user's mesh."""
    material: tuple[float, ...]
    """Poisson's ratio; with a sleeve also the sleeve's, and its Young's modulus over the cylinder's."""
    has_seals: bool = False
    is_preloaded: bool = False
    is_shrunk: bool = False
    """These say which further loads its compliance holds. Their sizes are no part of a solid."""

    @property
    def outward(self) -> int:
        """The radial direction in which the film pushes the wall."""
        return -1 if self.shape.body == "piston" else 1

    def __hash__(self) -> int:
        return hash((self.shape, self.material))  # a plan is long, and mostly follows from the shape


def splits(unit: Unit) -> int:
    """How often the base mesh's cells are split in four for a result. The error estimate uses one less."""
    return 1 + max(0, math.ceil(math.log2(unit.mesh.fineness) - _ROUNDING))


def solids(unit: Unit, varied: Varied | None = None) -> Pair[Solid]:
    """With the loads that the unit has, or any of the points that vary it."""
    piston, cylinder = shapes(unit)
    settings = unit.mesh.fineness / 2 ** (splits(unit) - 1), unit.mesh.cells, unit.mesh.gap

    def solid(shape: Shape, partner: Shape, *loads: bool) -> Solid:
        plan = plan_mesh(shape.as_drawn, partner.as_drawn, *settings) if shape.polygons else None
        return Solid(shape, plan, tuple(map(float, material_of(unit, shape.body, {}))), *loads)

    has_seals = cylinder.has_jacket and mounting.has_seals(unit, varied or {})
    clamped, shrunk, expanded = (bool(np.any(load)) for load in mounting.preloads(unit, varied or {}))
    is_preloaded = clamped or shrunk or expanded
    return Pair(solid(piston, cylinder), solid(cylinder, piston, has_seals, is_preloaded, shrunk))


def material_keys(unit: Unit, body: str) -> list[str]:
    """The keys that a solid's `material` depends on."""
    of_sleeve = ["sleeve.poisson_ratio", "sleeve.young_modulus_GPa", "cylinder.young_modulus_GPa"]
    return [f"{body}.poisson_ratio", *(of_sleeve if body == "cylinder" and unit.sleeve else [])]


def material_of(unit: Unit, body: str, varied: Varied) -> tuple[Number, ...]:
    values = [number(unit, varied, key) for key in material_keys(unit, body)]
    if len(values) == 1:
        return tuple(values)
    poisson, sleeve_poisson, sleeve_young, young = values
    return poisson, sleeve_poisson, sleeve_young / young


def mesh_of(solid: Solid, times_split: int) -> "Mesh":
    check_size(solid.shape, solid.plan, max(times_split, 1))  # no result comes from the base mesh alone
    return split_mesh(solid.shape, solid.plan, times_split)


def true_mesh(solid: Solid, times_split: int, radius_mm: float) -> "Mesh":
    """The mesh with its wall moved to the true radius."""
    mesh = mesh_of(solid, times_split)
    return moved(mesh, radius_mm - solid.shape.radius_mm, solid.shape.radius_mm, solid.shape.arcs)


def true_meshes(unit: Unit, times_split: int) -> list["Mesh"]:
    """Of the piston and of the cylinder."""
    radii = unit.piston.radius_mm, unit.cylinder.radius_mm
    return [true_mesh(solid, times_split, radius) for solid, radius in zip(solids(unit), radii, strict=True)]
