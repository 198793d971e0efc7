"""Reynolds flow through a given gap. Lengths are in mm and pressures in MPa."""

import numpy as np

from fsi.arrays import Array
from fsi.flow import annulus
from fsi.flow.grid import Grid
from fsi.flow.potential import Potential

_PRESSURE_TOLERANCE = 1e-10


class Film:
    """The mass flow is the same at every z, so Φ(p) is proportional to the resistance left to the exit."""

    def __init__(self, grid: Grid, gap: Array, radius: float, potential: Potential, model: int) -> None:
        self.grid, self.gap, self.radius, self.potential, self.model = grid, gap, radius, potential, model
        resistance = 1 / (gap * gap * gap)
        if model > 1:
            resistance /= annulus.flow_factor(gap / radius)
        self._settle(resistance)
        if model == 3:
            # The falling piston drags fluid back, by a density that depends a little on the answer.
            dragged = annulus.dragged_share(radius, gap)
            for _ in range(50):
                before = self.pressure
                self._settle(resistance * (1 + dragged * potential.density(before) / potential.entry_density))
                if np.abs(self.pressure - before).max() < _PRESSURE_TOLERANCE * potential.pressure_MPa:
                    break

    def _settle(self, resistance: Array) -> None:
        to_exit = self.grid.to_exit(resistance)
        self._resistance, self._total = resistance, float(to_exit[0, 0])
        self._share = np.minimum(np.maximum(to_exit / self._total, 0), 1)
        self.pressure, self._pressure_slope = self.potential.pressure(self._share)

    @property
    def fall_rate_um_s(self) -> float:
        """v = Q / (π r² ρ(P)), with Q = π r Φ(P) / (6 ∫ dz/h³)."""
        return 1e9 * self.potential.total / (6 * self.radius * self.potential.entry_density * self._total)

    def unresolved_at_mm(self) -> float | None:
        """Where the pressure rises along the flow, as it does only if the gap collapses within one cell."""
        rises = np.diff(self._share.ravel())
        return float(self.grid.z.flat[rises.argmax()]) if rises.max() > 1e-12 else None

    def load_jacobian(self) -> Array:
        """Derivative of the pressure's nodal loads by the nodal gap, less terms of the order of h/r."""
        opening = self._resistance * (-3 / self._total) / self.gap
        slope = self._pressure_slope.copy()
        slope[-1, -1] = 0  # the exit's pressure is fixed, and its slope may be infinite
        return self.grid.loads_of_integrals(slope, opening, self._share)

    def area_excess_mm2(self, piston: Array) -> float:
        """A − π r², for a piston whose wall lies `piston` outside the radius r.

        λ is a difference of areas that agree to nine digits at low pressure, so π r² is kept out of the sums.
        """
        r, gap, total = self.radius, self.gap, self.potential.pressure_MPa
        neutral = r * (2 * piston + gap) + piston * (piston + gap)
        if self.model > 1:
            neutral += annulus.neutral_excess(r + piston, gap)
        area = -np.pi * self.grid.stieltjes(neutral, self.pressure) / total
        if self.model == 3:
            shear = self.potential.viscosity(self.pressure) / np.log1p(gap / (r + piston))
            area += 2e-9 * np.pi * self.fall_rate_um_s * self.grid.integral(shear) / total
        return area
