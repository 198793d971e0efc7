"""What the coupled equations need to know of a film, whatever its flow law. Lengths are in mm, pressures in MPa."""

from typing import Protocol

from fsi.flow.grid import Grid
from fsi.flow.potential import Potential
from fsi.numerics.arrays import Array, Number


class Film(Protocol):
    """The steady flow through a gap of given width. Its fields have a column for each operating point."""

    grid: Grid
    gap: Array
    radius: Number
    potential: Potential

    @property
    def pressure(self) -> Array:
        """The pressure above ambient."""

    @property
    def psi(self) -> Array:
        """The flow potential as a fraction of its value at the entry: 1 at the entry, and 0 at the exit."""

    @property
    def fall_rate_um_s(self) -> Array:
        """The film's mass flow, as the speed at which it would let a plain piston of this radius fall."""

    def area_excess_mm2(self, piston: Array) -> Array:
        """The effective area less π r², for a piston whose wall lies `piston` outside the radius r."""

    def load_jacobian(self) -> Array:
        """The derivative of the pressure's nodal loads by the nodal gap, for one operating point."""

    def pressure_per_measured(self) -> Array:
        """The derivative of the film's pressure by the measured pressure P, while the gap is held."""
