"""The properties of a gas that the kinetic flow law needs, beyond its viscosity and density."""

from dataclasses import dataclass, replace

import numpy as np

from fsi.fluids.gases import GAS_CONSTANT, ZERO_CELSIUS_K
from fsi.fluids.law import RESIDUAL_VACUUM_MPA, FluidLaw, Substance
from fsi.numerics.arrays import Array, Number


@dataclass(frozen=True, eq=False)
class Rarefaction:
    """The molecular speed of a gas and its state beyond the exit. Each may be an array over operating points."""

    molecular_speed_m_s: Array
    """The most probable speed of a molecule, v0 = √(2RT/M)."""
    ambient_MPa: Number
    ambient_mobility: Array
    """The density over the viscosity, ρ/η, beyond the exit."""
    exits_to_vacuum: bool

    @classmethod
    def of(cls, law: FluidLaw) -> "Rarefaction":
        """Derive these numbers from a gas's law. v0² = 2p/ρ where the gas is thinnest, so no molar mass is needed."""
        absolute = np.atleast_1d(np.maximum(law.ambient_MPa, RESIDUAL_VACUUM_MPA))
        density = law.properties(absolute - law.ambient_MPa)[1]
        ambient_viscosity, ambient_density = law.properties(np.zeros(1))
        speed = np.sqrt(2e6 * absolute / density)
        return cls(speed, law.ambient_MPa, ambient_density / ambient_viscosity, law.exits_to_vacuum)

    def delta(self, mobility: Number, gap_mm: Number) -> Array:
        """Return the rarefaction parameter δ = ρ v0 h / 2η.

        That is p h / (η v0) for an ideal gas, and gives a dense gas its viscous flow.
        """
        return np.asarray(mobility * (self.molecular_speed_m_s / 2e3) * gap_mm)

    def molar_mass_g_mol(self, temperature_C: Number) -> Array:
        return np.asarray(2e3 * GAS_CONSTANT * (temperature_C + ZERO_CELSIUS_K) / self.molecular_speed_m_s**2)


def ideal_below_range(gas: Substance, ambient_MPa: float) -> Substance:
    """Continue a gas's table as an ideal gas below its first row, so that its density is zero in vacuum."""
    lowest = gas.pressures_MPa[0]
    if lowest <= 0:
        return gas

    def properties(p: Array) -> tuple[Array, Array]:
        covered = np.maximum(p, lowest)
        viscosity, density = gas.properties(covered)
        return viscosity, density * (p + ambient_MPa) / (covered + ambient_MPa)

    return replace(gas, properties=properties)
