"""Where the solids meet the film: a unit's two walls on one mesh, ready for any pressure."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fsi.case.mounting import INTERFERENCE, REFERENCE_C, causes_at_rest
from fsi.case.unit import Unit, gap_mm, walls
from fsi.case.wall import kinks_mm
from fsi.errors import WallsTouchError
from fsi.flow.grid import Grid
from fsi.meshing.store import check_size
from fsi.model.mounted import MountedBore, ShrinkFit, true_matrix
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Number
from fsi.numerics.weighted_sum import WeightedSum
from fsi.solid.body import solids, splits
from fsi.solid.compliance import Condenser

_TOUCHING_MM = 1e-7  # less than an atom


@dataclass(frozen=True, eq=False)
class Interface:
    """In mm and MPa. A compliance takes the gap pressure's nodal loads, P and Pj to radial displacements."""

    grid: Grid
    radius: Number
    rest_piston: Array
    """The piston's rest radius less its mean."""
    rest_gap: Array
    piston_compliance: Array | WeightedSum
    bore_compliance: Array | WeightedSum
    joint: ShrinkFit | None = None
    moved_at_rest: tuple[Number, Number] = (0.0, 0.0)
    """By how much the piston and the bore, as a field, are wider at rest than the case gives them."""

    @cached_property
    def gap_compliance(self) -> Array:
        """For one operating point."""
        assert isinstance(self.bore_compliance, np.ndarray) and isinstance(self.piston_compliance, np.ndarray)
        return self.bore_compliance - self.piston_compliance

    @cached_property
    def nodal_rest_gap(self) -> Array:
        return self.grid.at_nodes(self.rest_gap)


@lru_cache(maxsize=8)
def interface_of(unit: Unit, times_split: int, condense: Condenser) -> Interface:
    pair = solids(unit)
    if splits(unit) > 1:  # refuse at once, not after minutes on the coarser mesh
        for solid in pair:
            check_size(solid.shape, solid.plan, splits(unit))
    compliances = [condense(solid, times_split) for solid in pair]
    ends = quadratic.merged(*(compliance.ends_mm for compliance in compliances))
    piston = true_matrix(unit, pair[0], compliances[0].on(ends))
    bore = MountedBore.of(unit, pair[1], compliances[1].on(ends))
    grid = _grid(ends.tobytes(), kinks_mm(*walls(unit)).tobytes())
    moved = bore.moved_at_rest_mm(grid.field)
    radius = unit.piston.radius_mm + moved[0]
    return Interface(grid, radius, *rest_shape(unit, grid, moved), piston, bore.matrix(), bore.joint(), moved)


def rest_shape(unit: Unit, grid: Grid, moved: tuple[Number, Number]) -> tuple[Array, Array]:
    """The piston's form and the gap, at rest."""
    piston, bore = (wall.form_mm(grid.z_inside) for wall in walls(unit))
    gap = gap_mm(unit) + bore - piston
    if gap.min() <= 0:  # a spline can dip between the points that loading checks
        raise WallsTouchError(
            f"The walls touch at rest at z = {grid.z.flat[gap.argmin()]:.5g} mm. Check the profiles."
        )
    gap = gap + (moved[1] - moved[0])
    if gap.min() < _TOUCHING_MM and (causes := causes_at_rest(unit)):
        raise WallsTouchError(
            f"The walls touch at rest at z = {grid.z.flat[gap.argmin()]:.5g} mm, where the gap is "
            f"{gap.min() * 1e6:.3g} nm because of {', '.join(causes)}. The radii are those of the unclamped parts at "
            f"{REFERENCE_C:g} °C. Check them and these keys."
            + " If the bore was measured in its sleeve, set sleeve.radii = 'after-assembly'."
            * any(INTERFERENCE in cause for cause in causes)
        )
    return piston, gap


@lru_cache(maxsize=8)
def _grid(ends: bytes, kinks: bytes) -> Grid:
    return Grid(np.frombuffer(ends), np.frombuffer(kinks))
