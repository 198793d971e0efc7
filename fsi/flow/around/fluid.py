"""The fluid at any flow potential: a turning piston drives the film above P, and below ambient."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsi.errors import InputError
from fsi.flow.potential import Potential
from fsi.fluids.law import FluidLaw
from fsi.numerics.arrays import Array

_HEADROOM_MPA = 20.0
"""The law is followed this far above P, or to 2P. Beyond, the pressure goes on as a straight line."""
_DIFFERENCE = 1e-7
"""Of a table's range: the step for the density's slope."""


class FluidState(NamedTuple):
    pressure: Array
    density: Array
    viscosity: Array
    density_slope: Array
    """∂ρ/∂p."""


class FilmFluid:
    """The share ψ = Φ/Φ(P) is 1 at the entry and 0 at the exit, and may lie outside in between."""

    def __init__(self, law: FluidLaw, pressure_MPa: float) -> None:
        self.law, self.pressure_MPa = law, pressure_MPa
        self.potential = Potential.of(law, pressure_MPa)
        self.total = float(self.potential.total.item())

    def at(self, share: Array) -> FluidState:
        state = _tabulated(self.potential, share.clip(0, 1))
        for outside, beyond in (share > 1, self._above), (share < 0, self._below):
            if outside.any():
                for whole, part in zip(state, beyond(share[outside][:, None]), strict=True):
                    whole[outside] = part[:, 0]
        return state

    def pressure_per_share(self, state: FluidState) -> Array:
        """dp/dψ = Φ(P) η/ρ. In vacuum the pressure can fall no further."""
        is_filled = state.density > 0
        return np.asarray(self.total * state.viscosity * is_filled / np.where(is_filled, state.density, 1))

    def _above(self, share: Array) -> FluidState:
        table = self._table_above
        excess = (share - 1) * self.total / table.total
        state = _tabulated(table, excess.clip(0, 1))
        further = (excess - 1).clip(0) * table.total * state.viscosity / state.density
        return state._replace(pressure=self.pressure_MPa + state.pressure + further)

    @cached_property
    def _table_above(self) -> Potential:
        span = max(self.pressure_MPa, _HEADROOM_MPA)
        while span > 1e-3 * self.pressure_MPa:
            try:
                return Potential(lambda p: self.law.properties(self.pressure_MPa + p), span)
            except InputError:  # the law ends, as where a gas condenses
                span /= 4
        return Potential(lambda p: self.law.properties(self.pressure_MPa + 0 * p), span)

    def _below(self, share: Array) -> FluidState:
        """A liquid keeps its properties, as if it bore the tension. A gas expands as an ideal one."""
        _, density, viscosity, slope = _tabulated(self.potential, 0 * share)
        phi = share * self.total
        if not self.law.is_gas:
            return FluidState(phi * viscosity / density, density, viscosity, 0 * slope)
        # With ρ = ρ0 + p ∂ρ/∂p, Φ = (ρ² − ρ0²) / (2η ∂ρ/∂p).
        expanded = np.sqrt((density**2 + 2 * viscosity * slope * phi).clip(0))
        return FluidState((expanded - density) / slope, expanded, viscosity, slope)


def _tabulated(table: Potential, share: Array) -> FluidState:
    pressure, step = table.pressure(share), _DIFFERENCE * table.pressure_MPa.item()
    density = table.density(pressure)
    return FluidState(
        pressure, density, table.viscosity(pressure), (table.density(pressure + step) - density) / step
    )
