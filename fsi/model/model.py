"""Operating points near one unit, on one mesh. They differ in numbers only, and share its solids and grid."""

import numpy as np

from fsi.case.unit import Unit, fluid_law, walls
from fsi.case.varied import Varied, at_rows, change, gap_change_mm, number, radius_change_mm
from fsi.case.wall import Wall
from fsi.flow.laws import flow_law
from fsi.model.interface import Interface, interface_of
from fsi.model.mounted import MountedBore
from fsi.model.point import Point
from fsi.model.problem import Problem
from fsi.numerics.arrays import Array, Indices
from fsi.numerics.weighted_sum import Term, WeightedSum
from fsi.solid.body import Solid, material_of, solids
from fsi.solid.materials import Compliances


class Family:
    """`varied` has `pressure_MPa` and `jacket_ratio` for every point, and any keys of the unit that differ."""

    def __init__(
        self,
        unit: Unit,
        point: Point,
        varied: Varied,
        times_split: int,
        condenser: Compliances,
        tolerance: float,
    ) -> None:
        self.tolerance = tolerance
        self._unit, self._model, self._varied = unit, point.model, varied
        self._own = interface_of(unit, times_split, condenser)
        self.grid = self._own.grid
        piston_form, bore_form = (
            form_changes(unit, varied, wall, self.grid.z_inside) for wall in walls(unit)
        )
        widening = np.ones(self.grid.z.shape), gap_change_mm(unit, varied)
        self._rest_piston = WeightedSum.of([(self._own.rest_piston, 1.0), *piston_form])
        own_piston, own_bore = self._own.moved_at_rest
        as_given = self._own.rest_gap - (own_bore - own_piston), 1.0
        self._rest_gap = WeightedSum.of([as_given, widening, *bore_form, *_negated(piston_form)])
        piston, cylinder = solids(unit, varied)
        layout = condenser(cylinder, times_split).on(self.grid.nodes[::2])
        bore = MountedBore(unit, varied, cylinder, layout, self._compliance(cylinder, times_split, condenser))
        self._piston, self._bore = (
            WeightedSum.of(self._compliance(piston, times_split, condenser)),
            bore.blend(),
        )
        self._joint, self._mounted = bore.joint(), bore

    def problem(self, rows: Indices) -> Problem:
        varied = at_rows(self._varied, rows)
        piston, bore = self._mounted.moved_at_rest_mm(self.grid.field, rows)
        rest_gap = self._rest_gap.at(rows).field()
        interface = Interface(
            self.grid,
            self._unit.piston.radius_mm + radius_change_mm(self._unit, varied, "piston") + piston,
            self._rest_piston.at(rows).field(),
            rest_gap + (bore - piston) if self._mounted.moves_at_rest else rest_gap,
            self._piston.at(rows),
            self._bore.at(rows),
            self._joint and self._joint.at(rows),
            (piston, bore),
        )
        flow = flow_law(fluid_law(self._unit, varied), varied["pressure_MPa"], self._model)
        return Problem(interface, flow, varied["jacket_ratio"])

    def expect(self, loads: Array) -> None:
        """Speed up the compliances for loads like these."""
        self._piston, self._bore = (
            wall.expecting(loads, self.tolerance / 2) for wall in (self._piston, self._bore)
        )

    def _compliance(self, solid: Solid, times_split: int, condenser: Compliances) -> list[Term]:
        """Σ_t w_t(material) · (C_t + Δr · ∂C_t/∂r) / E, without the terms that stay below the tolerance."""
        unit, varied, body = self._unit, self._varied, solid.shape.body
        rounding = number(unit, {}, f"{body}.radius_mm") - solid.shape.radius_mm
        softness = 1 / (1e3 * number(unit, varied, f"{body}.young_modulus_GPa"))
        terms: list[Term] = []
        for term, weight in condenser.terms(solid, times_split, material_of(unit, body, varied)):
            on_grid = term.on(self.grid.nodes[::2])
            terms.append((on_grid.widened(float(rounding)), weight * softness))
            terms.append((on_grid.per_radius, weight * softness * radius_change_mm(unit, varied, body)))
        sizes = [np.abs(matrix).max(axis=0) * np.abs(weight).max() for matrix, weight in terms]
        return [
            term
            for term, size in zip(terms, sizes, strict=True)
            if (size > self.tolerance / 2 * sizes[0]).any()
        ]


def form_changes(unit: Unit, varied: Varied, wall: Wall, z: Array) -> list[Term]:
    """What each point's taper and bow add to the unit's own wall."""
    taper, bow = wall.unit_forms_mm(z)
    return [
        (taper, change(unit, varied, f"{wall.body}.taper_nm_per_mm")),
        (bow, change(unit, varied, f"{wall.body}.bow_nm")),
    ]


def _negated(terms: list[Term]) -> list[Term]:
    return [(-array, weight) for array, weight in terms]
