"""The column of fluid between two levels."""

import numpy as np

from fsi.case.fluid import law_of
from fsi.case.schema import Fluid
from fsi.fluids.gases import GAS_CONSTANT, NITROGEN_G_MOL, ZERO_CELSIUS_K
from fsi.fluids.names import OILS
from fsi.lab.bench.pressure_equation import Load
from fsi.lab.bench.setup import Setup
from fsi.lab.gum.uncertain import Uncertain, error_of, uncertain

_LIGHTEST_LIQUID_KG_M3 = 600


def head_MPa(setup: Setup, head_mm: Uncertain, load: Load, pressure_MPa: Uncertain) -> Uncertain:
    """(ρ_fluid − ρ_air) g h: by how much the pressure is higher, this far below the balance that has it."""
    if not (head_mm.x or head_mm.u):
        return uncertain(0)
    density = fluid_density_kg_m3(setup, load, pressure_MPa)
    return 1e-9 * (density - load.surroundings.air_density_kg_m3) * setup.get("gravity_m_s2") * head_mm


def fluid_density_kg_m3(setup: Setup, load: Load, pressure_MPa: Uncertain) -> Uncertain:
    """A named fluid's at this pressure, and at the balance's temperature unless the set-up has the fluid's."""
    if "fluid" not in setup:
        return setup.get("fluid_density_kg_m3") * setup.get("fluid_density_factor")
    name, absolute = setup.word("fluid"), pressure_MPa + load.surroundings.zero_MPa
    t = setup.get("fluid_temperature_C") if "fluid_temperature_C" in setup else load.temperature_C
    if name in OILS:  # their laws start at the atmosphere, and have no temperature
        density = uncertain(_by_law(setup, name, 20, max(pressure_MPa.x, 0)))
    elif name == "ideal-gas":
        molar_mass = setup.get("fluid_molar_mass_g_mol", NITROGEN_G_MOL)
        density = 1e3 * absolute * molar_mass / (GAS_CONSTANT * (t + ZERO_CELSIUS_K))
    else:  # the errors of pressure and temperature act nearly as on an ideal gas
        errors = error_of(absolute) / absolute.x - error_of(t) / (t.x + ZERO_CELSIUS_K)
        density = _by_law(setup, name, t.x, absolute.x) * (1 + errors)
    return density * setup.get("fluid_density_factor")


def warn_of_constant_gas(setup: Setup) -> None:
    """For a head that was used over a range of pressures."""
    if "fluid_density_kg_m3" in setup.shared and setup.peek("fluid_density_kg_m3") < _LIGHTEST_LIQUID_KG_M3:
        setup.warn(
            "fluid_density_kg_m3 is that of a gas, whose density rises with the pressure. "
            'Name the gas instead, like fluid = "nitrogen".'
        )


def _by_law(setup: Setup, name: str, temperature_C: float, pressure_MPa: float) -> float:
    law = law_of(Fluid(name=name, temperature_C=temperature_C, ambient_pressure_kPa=0), None, {})
    if pressure_MPa > (highest := law.substance.pressures_MPa[1]):
        setup.warn(f"The density of {name} is used beyond its range, which ends at {highest:g} MPa.")
    return float(law.properties(np.array([pressure_MPa]))[1][0])
