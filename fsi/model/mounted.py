"""What the mounting does to the walls: it moves them at rest, and its seals change the jacket's effect."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsi.case.mounting import INTERFERENCE, moving_preloads, preloads, seals_mm, thermal_strain
from fsi.case.unit import BODIES, Unit
from fsi.case.varied import Varied, at_rows, number, radius_change_mm
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Indices, Number
from fsi.numerics.weighted_sum import Term, WeightedSum, of_points
from fsi.solid.body import Solid, solids, splits
from fsi.solid.compliance import Compliance, condense
from fsi.solid.seals import released_forces


@dataclass(frozen=True, eq=False)
class ShrinkFit:
    """The pressure in the joint, as (heights, operating points). It is NaN for a point with no interference."""

    z_mm: Array
    at_rest_MPa: Array
    per_load: WeightedSum

    def at(self, rows: Indices) -> "ShrinkFit":
        return ShrinkFit(self.z_mm, of_points(self.at_rest_MPa, rows), self.per_load.at(rows))

    def under(self, loads: Array) -> Array:
        return self.at_rest_MPa + self.per_load @ loads


@dataclass(frozen=True, eq=False)
class MountedBore:
    """The cylinder at each operating point. Its true compliance is the weighted sum of the terms."""

    unit: Unit
    varied: Varied
    solid: Solid
    layout: Compliance
    terms: list[Term]

    @classmethod
    def of(cls, unit: Unit, solid: Solid, compliance: Compliance) -> "MountedBore":
        """For the unit's own values."""
        return cls(unit, {}, solid, compliance, [(true_matrix(unit, solid, compliance), 1.0)])

    def blend(self) -> WeightedSum:
        """What takes the film's loads, P and Pj to the wall's displacements."""
        return self._blend(slice(self.layout.node_count), 1.0)

    def matrix(self) -> Array:
        """The same, for one operating point."""
        blend = self.blend()
        matrix: Array = blend.terms[0]
        if blend.last_columns is not None:
            matrix[:, -1:] += blend.last_columns
        return matrix

    def joint(self) -> ShrinkFit | None:
        if not self.solid.is_shrunk:
            return None
        rows = slice(self.layout.node_count, None)
        at_rest = self._young_MPa * self._preloaded(preloads(self.unit, self.varied))[rows]
        at_rest = np.where(number(self.unit, self.varied, INTERFERENCE) > 0, at_rest, np.nan)
        return ShrinkFit(self.layout.joint_mm, at_rest, self._blend(rows, self._young_MPa))

    @cached_property
    def moves_at_rest(self) -> bool:
        return self.solid.is_preloaded or any(map(np.any, expansions_mm(self.unit, self.varied)))

    def moved_at_rest_mm(
        self, along: Callable[[Array], Array], rows: Indices | None = None
    ) -> tuple[Number, Number]:
        """Of the piston and of the bore. `along` takes values at the wall's nodes to where they are wanted."""
        if not self.moves_at_rest:
            return 0.0, 0.0
        piston, bore = expansions_mm(self.unit, self.varied if rows is None else at_rows(self.varied, rows))
        if not self.solid.is_preloaded:
            return piston, bore
        return piston, bore + along(self._strained if rows is None else of_points(self._strained, rows))

    @cached_property
    def _strained(self) -> Array:
        return self._preloaded(moving_preloads(self.unit, self.varied))[: self.layout.node_count]

    @property
    def _young_MPa(self) -> Number:
        return 1e3 * number(self.unit, self.varied, "cylinder.young_modulus_GPa")

    def _preloaded(self, sizes: tuple[Number, Number, Number]) -> Array:
        """A misfit loads the body in proportion to Young's modulus, which the terms divide by."""
        clamp, interference, excess = sizes
        loads = np.broadcast_arrays(clamp, interference * self._young_MPa, excess * self._young_MPa)
        return self._response(self.layout.preload_columns, np.reshape(loads, (3, -1)))

    def _blend(self, rows: slice, factor: Number) -> WeightedSum:
        columns = slice(self.layout.node_count + 2)
        blend = WeightedSum.of([(matrix[rows, columns], weight * factor) for matrix, weight in self.terms])
        return replace(blend, last_columns=-factor * self._released[rows]) if self.solid.has_seals else blend

    @cached_property
    def _released(self) -> Array:
        """The share of the jacket's column that comes from outside the seals."""
        forces = released_forces(
            self.layout.jacket_facets, *seals_mm(self.unit, self.solid.shape, self.varied)
        )
        return self._response(self.layout.ring_columns, forces)

    def _response(self, columns: slice, loads: Array) -> Array:
        return np.asarray(sum(matrix[:, columns] @ loads * weight for matrix, weight in self.terms))


def true_matrix(unit: Unit, solid: Solid, compliance: Compliance) -> Array:
    """For the body's own radius and Young's modulus."""
    body = unit.piston if solid.shape.body == "piston" else unit.cylinder
    return compliance.widened(body.radius_mm - solid.shape.radius_mm) / (1e3 * body.young_modulus_GPa)


def expansions_mm(unit: Unit, varied: Varied) -> list[Number]:
    """By how much the piston's and the bore's radius grow, where nothing hinders them."""
    radii = unit.piston.radius_mm, unit.cylinder.radius_mm
    strains = [thermal_strain(unit, varied, body) for body in BODIES]
    return [
        (radius + radius_change_mm(unit, varied, body)) * strain if np.any(strain) else 0.0
        for radius, body, strain in zip(radii, BODIES, strains, strict=True)
    ]


def moved_at_rest_mm(
    unit: Unit, z: Array, varied: Varied | None = None, times_split: int | None = None
) -> tuple[Number, Number]:
    """Of the piston, and of the bore at heights whose last axis has length one. The materials are the unit's own."""
    varied = {key: column for key, column in (varied or {}).items() if not key.endswith("_GPa")}
    if not any(map(np.any, moving_preloads(unit, varied))):
        piston, bore = expansions_mm(unit, varied)
        return piston, bore
    solid = solids(unit, varied).cylinder
    compliance = condense(solid, splits(unit) if times_split is None else times_split)
    element = quadratic.element_at(compliance.ends_mm, z[..., 0])
    shapes = quadratic.shape_functions(compliance.ends_mm, element, z[..., 0])

    def along(nodal: Array) -> Array:
        return np.asarray(sum(shapes[node][..., None] * nodal[2 * element + node] for node in range(3)))

    return replace(MountedBore.of(unit, solid, compliance), varied=varied).moved_at_rest_mm(along)
