"""The film of a gas at any rarefaction, from free-molecular to viscous. Lengths are in mm and pressures in MPa.

The mass flow −G(δ) h²/v0 · dp/dz depends on p and h together, so no potential falls with a resistance of the gap
alone. The ideal gas with slip at its walls comes close: it has the potential (p + p_c)², for a constant p_c. So

    share = ((p + p_c)² − p_c²) / ((P + p_c)² − p_c²)    falls in step with the resistance    2 (p + p_c) / (G h²),

which is exact for any p_c, and depends only a little on the share. Newton's method settles that in a few passes.
"""

from dataclasses import dataclass

import numpy as np

from fsi.flow import annulus
from fsi.flow.film import UM_S, Film
from fsi.flow.grid import Grid
from fsi.flow.kinetic import flow_coefficient, shear_share
from fsi.flow.potential import Potential, vanishing_pressure
from fsi.fluids.rarefaction import Rarefaction
from fsi.numerics.arrays import Array, Number

_SLIP = 7.5
"""G is within 10 % of (δ + 7.5)/6 from δ = 1 up. It sets p_c and the first guess, not the result."""
_LAST_STEP = 2e-5
"""Of the share. Newton's error after such a step is about its square."""
_MOST_PASSES = 30
_LOGARITHM_AT_EXIT = 0.0659
"""In vacuum δ ends at 0, where G is infinite. With this share of its neighbour's δ at the exit's point, the last
cell's five points integrate ln δ exactly."""
_VACUUM_MOBILITY = 1e-12
"""So low that G is the same in every gap, as it is in the limit."""


@dataclass(frozen=True, eq=False)
class _Linearised:
    """The resistance at given pressures, and how a small change of the share or the gap spreads along the film."""

    resistance: Array
    per_share: Array
    per_gap: Array
    """Derivatives of the resistance's logarithm: by the share, and by the gap's logarithm."""
    spread: Array
    """The integrating factor, exp(∫ per_share d(share)) from the exit."""
    weighted: Array
    """resistance / spread, with a total of 1."""
    weighted_share: Array
    """Its integral to the exit."""


class RarefiedFilm(Film):
    """It settles sooner from the film of a gap `near` this one, at the same operating points."""

    _offset: Array
    """p_c"""
    _linear: _Linearised

    def __init__(
        self,
        grid: Grid,
        gap: Array,
        radius: Number,
        potential: Potential,
        model: int,
        near: Film | None = None,
    ) -> None:
        assert potential.rarefaction
        self.grid, self.gap, self.radius, self.potential, self.model = grid, gap, radius, potential, model
        self._gas, measured = potential.rarefaction, potential.pressure_MPa
        self._section = gap * gap * (annulus.flow_factor(gap / radius) if model > 1 else 1)
        if isinstance(near, RarefiedFilm):
            self._offset = near._offset
            guess = near._resistance * (gap / near.gap) ** near._linear.per_gap
        else:
            slip_MPa_mm = 1e-3 * _SLIP * potential.viscosity(measured) * self._gas.molecular_speed_m_s
            self._offset = self._gas.ambient_MPa + slip_MPa_mm / gap[-1, -1]
            guess = 1 / (self._section * (gap * (self._gas.ambient_MPa + measured / 2) + slip_MPa_mm))
        self._entry_potential = measured * (measured + 2 * self._offset)
        self._settle(guess)
        for _ in range(_MOST_PASSES):
            before, self._linear = self.share, self._linearise()
            self._settle(self._linear.resistance * np.exp(self._linear.per_share * self._newton_step()))
            is_unsettled = np.abs(self.share - before).max(axis=(0, 1)) > _LAST_STEP
            if not is_unsettled.any():
                break
        self.pressure[..., is_unsettled] = np.nan  # which no coupled iteration takes for a solution

    @property
    def fall_rate_um_s(self) -> Array:
        """v = Q / (π r² ρ(P)), with the mass flow Q = 2π r ((P + p_c)² − p_c²) / (v0 ∫ resistance dz)."""
        flow = 2e3 * self._entry_potential / (self._gas.molecular_speed_m_s * self._total)
        return np.asarray(UM_S * flow / (self.radius * self.potential.entry_density))

    def load_jacobian(self) -> Array:
        """As for a viscous film, with the integrating factor for the resistance's own change with pressure."""
        linear = self._linear
        total = self.grid.integral(self._resistance / linear.spread) / self._total
        outer = self._pressure_slope() * linear.spread * total
        by_gap = linear.weighted * linear.per_gap / self.gap
        return self.grid.loads_of_integrals(outer, by_gap, linear.weighted_share)

    def pressure_per_measured(self) -> Array:
        outer = self._pressure_slope() * self._linear.spread
        return np.asarray(self._linear.weighted_share * outer / outer[0, 0])

    def _pressure_at(self, share: Array) -> Array:
        potential = share * self._entry_potential
        return np.asarray(potential / (np.sqrt(self._offset**2 + potential) + self._offset))

    def _pressure_slope(self) -> Array:
        """By the share."""
        return np.asarray(self._entry_potential / 2 / (self.pressure + self._offset))

    def _shear_viscosity(self) -> Array:
        delta = self._gas.delta(self.potential.mobility(self.pressure)[0], self.gap)
        return np.asarray(super()._shear_viscosity() * shear_share(delta))

    def _linearise(self) -> _Linearised:
        grid, potential, shifted = self.grid, self.potential, self.pressure + self._offset
        mobility, mobility_slope = potential.mobility(self.pressure)
        mobility[-1, -1] = np.maximum(mobility[-1, -1], _LOGARITHM_AT_EXIT * mobility[-2, -1])
        coefficient, slope = flow_coefficient(self._gas.delta(mobility, self.gap))
        resistance = 2 * shifted / (coefficient * self._section)
        if self.model == 3:  # the piston drags back as much as in viscous flow, by symmetry
            dragged = annulus.dragged_share(self.radius, self.gap)
            resistance *= 1 + dragged * potential.density(self.pressure) / potential.entry_density
        per_share = (1 / shifted - slope * mobility_slope / mobility) * self._pressure_slope()
        per_share[-1, -1] = 0  # the exit's pressure is fixed
        spread = np.exp(grid.to_exit(resistance * per_share) / grid.integral(resistance))
        weighted = resistance / spread
        weighted /= grid.integral(weighted)
        return _Linearised(resistance, per_share, -2 - slope, spread, weighted, grid.to_exit(weighted))

    def _newton_step(self) -> Array:
        """The change of the share that makes the present resistance agree with the linearised one."""
        linear = self._linear
        present = self.grid.to_exit(self._resistance / linear.spread) / self._total
        return np.asarray(linear.spread * (present[0, 0] * linear.weighted_share - present))


class RarefiedRestFilm(Film):
    """The film as P tends to 0, when δ has its ambient value all along. In vacuum the resistance goes as 1/h²."""

    def __init__(self, grid: Grid, gap: Array, radius: Number, model: int, gas: Rarefaction) -> None:
        self._exits_to_vacuum = gas.exits_to_vacuum
        self._delta = gas.delta(_VACUUM_MOBILITY if gas.exits_to_vacuum else gas.ambient_mobility, gap)
        self._over_viscous = self._delta / (6 * flow_coefficient(self._delta)[0])
        super().__init__(grid, gap, radius, vanishing_pressure(exits_to_vacuum=False), model)

    def _settle(self, resistance: Array) -> None:
        super()._settle(resistance * self._over_viscous)

    def _shear_viscosity(self) -> Array:
        """Model 3's drag has no limit in vacuum, as G has none. It stays near 1e-9 of the area, and is left out."""
        return np.zeros(1) if self._exits_to_vacuum else shear_share(self._delta)
