"""The point of a batch that is solved in full, and what it shows about the others."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fsi.case.geometry import shape_of
from fsi.case.mounting import has_seals, seals_fit
from fsi.case.unit import BODIES, Unit, fluid_law, gap_mm, is_axisymmetric, shapes
from fsi.case.varied import Varied, gap_change_mm, radius_change_mm
from fsi.case.wall import widest_gap_mm
from fsi.coupling.batches.grouping import STRENGTH, Batch, coordinates, gap_coordinates, other_coordinates
from fsi.coupling.equilibrium import NEAR_FOLD, Equilibrium, Finder
from fsi.coupling.failures import is_pinched
from fsi.errors import FsiError, WallsTouchError
from fsi.model.changes import apply
from fsi.model.point import Point
from fsi.numerics.arrays import Mask
from fsi.solid.materials import Compliances

_LEAST_FIRMNESS = 0.6
"""A path has about this much left at 15 % below a fold."""
_LEAST_DIP = 0.6
"""A gap that falls below this share of both its first and its last width may close for a neighbour."""


@dataclass(frozen=True, eq=False)
class Anchor:
    batch: Batch
    index: int
    unit: Unit
    point: Point
    found: Equilibrium

    @classmethod
    def of(
        cls, unit: Unit, conditions: Mapping[str, float], batch: Batch, condenser: Compliances, find: Finder
    ) -> "Anchor":
        """The point nearest the batch's middle. It raises what a solve of that point raises."""
        places = coordinates(unit, batch.varied).reshape(-1, len(batch))
        middle = (places.min(axis=1, keepdims=True) + places.max(axis=1, keepdims=True)) / 2
        index = int(np.abs(places - middle).sum(axis=0).argmin())
        unit, point = apply(unit, conditions, batch.changes(index))
        return cls(batch, index, unit, point, find(unit, point, condenser))

    def least_vouched_gap_mm(self) -> float:
        """A solution near the anchor's lies on its own path from rest if its gap is wider than this.

        Each coordinate acts like a factor on the load. So the whole batch is safe if the anchor's own path keeps far
        from any fold up to the product of those factors. If that path ends where the mesh no longer resolves a
        pinched exit, the points are safe that are less pinched.
        """
        if not is_axisymmetric(self.unit):  # arrays hold the film along one generator only
            return math.inf
        if self.found.fold_ahead or self.found.fineness != self.unit.mesh.fineness:
            return math.inf
        pressure, coarse = self.point.pressure_MPa, self.found.coarse
        stages, end = self.found.path.up_to(NEAR_FOLD * math.exp(STRENGTH * self._extent()) * pressure)
        narrowest = [float(coarse.problem.nodal_gap(stage.opening).min()) for stage in stages]
        so_far = [gap for gap, stage in zip(narrowest, stages, strict=True) if stage.pressure_MPa < pressure]
        if min(so_far) < _LEAST_DIP * min(so_far[0], coarse.film.gap.min()):
            return math.inf
        firm = list(takewhile(lambda stage: stage.firmness > _LEAST_FIRMNESS, stages))
        if len(firm) == len(stages):
            return 0.0
        return narrowest[len(firm) - 1] if end and is_pinched(end, coarse.problem.grid) else math.inf

    def _extent(self) -> float:
        """The distance of the furthest point, summed over the coordinates."""
        varied, own = self.batch.varied, self.index
        gaps = np.max(
            [np.zeros(len(self.batch)), *(abs(x - x[own]) for x in gap_coordinates(self.unit, varied))], 0
        )
        return float((gaps + sum(abs(x - x[own]) for x in other_coordinates(self.unit, varied))).max())

    def peers(self) -> Mask:
        """The points whose cases are valid, and have the anchor's meshes and kind of A0."""
        varied = self.batch.varied
        radius = self.unit.piston.radius_mm + radius_change_mm(self.unit, varied, "piston")
        gap = gap_mm(self.unit) + gap_change_mm(self.unit, varied)
        is_peer = np.ones(len(self.batch), dtype=bool) & (gap < widest_gap_mm(radius))
        if has_seals(self.unit, varied):  # their order, and a jacket in several parts, make no interval
            is_peer &= seals_fit(self.unit, shapes(self.unit).cylinder, varied)
        extremes = ({key: float(pick(column)) for key, column in varied.items()} for pick in (np.min, np.max))
        if not all(self._allows(extreme, may_touch=False) for extreme in extremes):
            for key, column in varied.items():
                below, above = column[column <= column[self.index]], column[column >= column[self.index]]
                is_peer &= column >= self._furthest(key, np.unique(below)[::-1].tolist())
                is_peer &= column <= self._furthest(key, np.unique(above).tolist())
        return is_peer

    def _furthest(self, key: str, values: list[float]) -> float:
        """Of values that lead away from the anchor's, the last that is allowed. A key allows one interval."""

        def is_refused(value: float) -> bool:
            # Whether the walls touch depends on the other keys too, and is checked point by point.
            return not self._allows({key: value}, may_touch=True)

        return (
            values[bisect_left(values, True, 1, key=is_refused) - 1] if is_refused(values[-1]) else values[-1]
        )

    def _allows(self, changes: dict[str, float], may_touch: bool) -> bool:
        as_columns = {key: np.array([value]) for key, value in changes.items()}
        try:
            if not all(self._keeps_mesh(body, as_columns) for body in BODIES):
                return False
            changed, _ = apply(self.unit, self.point.conditions, changes)
            return fluid_law(changed).exits_to_vacuum == fluid_law(self.unit).exits_to_vacuum
        except FsiError as error:
            return may_touch and isinstance(error, WallsTouchError)

    def _keeps_mesh(self, name: str, change: Varied) -> bool:
        body, widening = getattr(self.unit, name), float(np.sum(radius_change_mm(self.unit, change, name)))
        if not widening:
            return True
        wider = body.model_copy(update={"radius_mm": body.radius_mm + widening})
        drawn = [shape.as_drawn for shape in shapes(self.unit)]
        return shape_of(name, wider, self.unit.sleeve if name == "cylinder" else None) in drawn
