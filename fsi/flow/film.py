"""Reynolds flow through given gaps, one for each operating point. Lengths are in mm and pressures in MPa."""

from functools import cached_property

import numpy as np

from fsi.flow import annulus
from fsi.flow.grid import Grid
from fsi.flow.potential import Potential
from fsi.numerics.arrays import Array, Number

_PRESSURE_TOLERANCE = 1e-10
_MOST_DRAG_PASSES = 50
UM_S = 1e9
"""A speed of 1 mm · MPa / (Pa·s), in µm/s."""


class Film:
    """The mass flow is the same at every z, so Φ(p) is proportional to the resistance left to the exit."""

    def __init__(self, grid: Grid, gap: Array, radius: Number, potential: Potential, model: int) -> None:
        self.grid, self.gap, self.radius, self.potential, self.model = grid, gap, radius, potential, model
        resistance = 1 / (gap * gap * gap)
        if model > 1:
            resistance = resistance / annulus.flow_factor(gap / radius)
        self._settle(resistance)
        if model == 3:
            # The falling piston drags fluid back, by a density that depends a little on the answer.
            dragged = annulus.dragged_share(radius, gap)
            for _ in range(_MOST_DRAG_PASSES):
                before = self.pressure
                self._settle(resistance * (1 + dragged * potential.density(before) / potential.entry_density))
                if not (np.abs(self.pressure - before) > _PRESSURE_TOLERANCE * potential.pressure_MPa).any():
                    break

    def _settle(self, resistance: Array) -> None:
        share = self.grid.to_exit(resistance)
        self._resistance, self._total = resistance, share[0, 0].copy()
        share /= self._total
        self.share: Array = share.clip(0, 1, out=share)
        """Of the whole resistance, that which is left to the exit."""
        self.pressure = self._pressure_at(share)

    def _pressure_at(self, share: Array) -> Array:
        return self.potential.pressure(share)

    def _shear_viscosity(self) -> Array:
        return self.potential.viscosity(self.pressure)

    @property
    def fall_rate_um_s(self) -> Array:
        """v = Q / (π r² ρ(P)), with the mass flow Q = π r Φ(P) / (6 ∫ dz/h³)."""
        potential = self.potential
        return np.asarray(UM_S * potential.total / (6 * self.radius * potential.entry_density * self._total))

    def area_excess_mm2(self, piston: Array) -> Array:
        """A − π r², with A = −(π/P) ∫ n² dp, for a piston whose wall lies `piston` outside the radius r.

        λ is a difference of areas that agree to nine digits at low pressure, so π r² is kept out of the sums.
        """
        r, gap, measured = self.radius, self.gap, self.potential.pressure_MPa
        neutral = r * piston + (r + piston) * (piston + gap)  # n² − r², with n² = rR
        if self.model > 1:
            neutral += annulus.neutral_excess(r + piston, gap)
        area = -np.pi * self.grid.stieltjes(neutral, self.pressure) / measured
        if self.model == 3:  # the drag, (2π v/P) ∫ η / ln(R/r) dz
            shear = self._shear_viscosity() / np.log1p(gap / (r + piston))
            area += 2 * np.pi * self.fall_rate_um_s / UM_S * self.grid.integral(shear) / measured
        return area

    def load_jacobian(self) -> Array:
        """For one operating point: the derivative of the pressure's nodal loads by the nodal gap.

        It leaves out terms of the order of h/r.
        """
        by_gap = self._resistance * (-3 / self._total) / self.gap
        return self.grid.loads_of_integrals(self._pressure_per_share, by_gap, self.share)

    def pressure_per_measured(self) -> Array:
        """∂p/∂P in the same gap, from Φ(p) = share · Φ(P)."""
        return np.asarray(self.share * self._pressure_per_share / self._pressure_per_share[0, 0])

    @cached_property
    def _pressure_per_share(self) -> Array:
        slope = self.potential.pressure_slope(self.share)
        slope[-1, -1] = 0  # the exit's pressure is fixed, and its slope may be infinite
        return slope
