"""A fluid as the film sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fsi.errors import InputError
from fsi.numerics.arrays import Array, Number

Properties = Callable[[Array], tuple[Array, Array]]
"""From pressures above ambient to viscosities and densities."""
RESIDUAL_VACUUM_MPA = 1e-3
"""An ambient pressure below this is what a pump leaves in absolute mode."""
_NEAR_AMBIENT_MPA = 0.11
"""A table that starts within an atmosphere of ambient covers it."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Substance:
    """A published law, a table or the user's own values, and the range in which they hold."""

    title: str
    properties: Properties
    is_gas: bool = False
    pressures_MPa: tuple[float, float] = (0, math.inf)
    temperatures_C: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class FluidLaw:
    """A substance under a case's conditions and factors. Each of those may be an array over operating points."""

    substance: Substance
    temperature_C: Number
    ambient_MPa: Number
    viscosity_factor: Number
    density_factor: Number
    viscosity_pressure_exponent: Number
    is_rarefied: bool = False

    @property
    def is_gas(self) -> bool:
        return self.substance.is_gas

    def properties(self, p: Array) -> tuple[Array, Array]:
        """Viscosity and density."""
        viscosity, density = self.without_factors(p)
        return viscosity * self.viscosity_factor, density * self.density_factor

    def without_factors(self, p: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            viscosity, density = self.substance.properties(p)
            if np.any(self.viscosity_pressure_exponent != 1):
                at_ambient = self.substance.properties(np.zeros(1))[0]
                viscosity = at_ambient * (viscosity / at_ambient) ** self.viscosity_pressure_exponent
            has_density = (density > 0) | (self.is_gas & (p == 0))
            valid = (viscosity > 0) & has_density & np.isfinite(viscosity + density)
        if not valid.all():
            lowest = np.where(valid, np.inf, p).min()
            raise InputError(f"The fluid has no positive, finite viscosity and density at {lowest:g} MPa.")
        return viscosity, density

    def viscosity_at(self, pressure_MPa: float) -> float:
        return float(self.properties(np.array([pressure_MPa], dtype=float))[0][0])

    @property
    def exits_to_vacuum(self) -> bool:
        return self.is_gas and bool(np.all(self.ambient_MPa < RESIDUAL_VACUUM_MPA))

    def range_warnings(self, pressure_MPa: float) -> list[str]:
        name, t = self.substance.title, self.temperature_C
        (low, high), (cold, hot) = self.substance.pressures_MPa, self.substance.temperatures_C
        found = []
        if pressure_MPa > high * (1 + _ROUNDING) or low > _NEAR_AMBIENT_MPA:
            used = f"0 to {pressure_MPa:g} MPa"
            found.append(f"{name} is used outside its range: it covers {low:g} to {high:g} MPa, not {used}.")
        if not cold <= t <= hot:
            covered = f"{cold:g} to {hot:g} °C" if cold < hot else f"{cold:g} °C only"
            found.append(f"{name} is used outside its range: it covers {covered}, not {t:g} °C.")
        return found
