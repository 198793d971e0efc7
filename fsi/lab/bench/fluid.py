"""The density of the fluid that transmits the pressure."""

import numpy as np

from fsi.case.constants import REFERENCE_C
from fsi.case.fluid import law_of
from fsi.case.schema import Fluid
from fsi.fluids.gases import GAS_CONSTANT, NITROGEN_G_MOL, ZERO_CELSIUS_K
from fsi.fluids.names import OILS
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.surroundings import Surroundings
from fsi.lab.gum.uncertain import Uncertain, error_of, uncertain

_LIGHTEST_LIQUID_KG_M3 = 600
_LIQUIDS_G_CM3 = 0.6, 14
"""From petrol to mercury."""
_NITROGEN_KG_M3_PER_MPA = 11.5
"""At 20 °C, as an ideal gas."""


def fluid_density_kg_m3(
    setup: Setup, around: Surroundings, temperature_C: Uncertain, pressure_MPa: Uncertain
) -> Uncertain:
    """The fluid's density at this pressure. A gas has the balance's temperature, unless the set-up gives its own."""
    if "fluid" not in setup:
        density = setup.get("fluid_density_kg_m3")
        _warn_of_wrong_unit(setup, density.x, pressure_MPa.x)
    elif (name := setup.word("fluid")) in OILS:  # their laws start at the atmosphere, and have no temperature
        density = uncertain(_by_law(setup, name, REFERENCE_C, max(pressure_MPa.x, 0)))
    else:
        t = setup.get("fluid_temperature_C") if "fluid_temperature_C" in setup else temperature_C
        density = _of_gas(setup, name, t, pressure_MPa + around.zero_MPa)
    return density * setup.get("fluid_density_factor")


def warn_of_constant_gas(setup: Setup) -> None:
    """Warn if a gas was given one density for a whole range of pressures."""
    if "fluid_density_kg_m3" in setup.shared and setup.peek("fluid_density_kg_m3") < _LIGHTEST_LIQUID_KG_M3:
        setup.warn(
            "fluid_density_kg_m3 is that of a gas, whose density rises with the pressure. "
            'Name the gas instead, like fluid = "nitrogen".'
        )


def _of_gas(setup: Setup, name: str, temperature_C: Uncertain, absolute_MPa: Uncertain) -> Uncertain:
    kelvin = temperature_C + ZERO_CELSIUS_K
    if name == "ideal-gas":
        molar_mass = setup.get("fluid_molar_mass_g_mol", NITROGEN_G_MOL)
        return 1e3 * absolute_MPa * molar_mass / (GAS_CONSTANT * kelvin)
    # The errors of pressure and temperature act nearly as on an ideal gas.
    errors = error_of(absolute_MPa) / absolute_MPa.x - error_of(kelvin) / kelvin.x
    return _by_law(setup, name, temperature_C.x, absolute_MPa.x) * (1 + errors)


def _by_law(setup: Setup, name: str, temperature_C: float, pressure_MPa: float) -> float:
    law = law_of(Fluid(name=name, temperature_C=temperature_C, ambient_pressure_kPa=0), None, {})
    if pressure_MPa > (highest := law.substance.pressures_MPa[1]):
        setup.warn(f"The density of {name} is used beyond its range, which ends at {highest:g} MPa.")
    return float(law.properties(np.array([pressure_MPa]))[1][0])


def _warn_of_wrong_unit(setup: Setup, density_kg_m3: float, pressure_MPa: float) -> None:
    """Warn of a number that suits a liquid in g/cm³, but not the usual gases at this pressure."""
    lowest, highest = _LIQUIDS_G_CM3
    if lowest <= density_kg_m3 <= min(highest, _NITROGEN_KG_M3_PER_MPA * pressure_MPa / 2):
        setup.warn(
            f"fluid_density_kg_m3 is {density_kg_m3:g}, which at this pressure only helium or hydrogen can have. "
            f"If it is a liquid's density in g/cm³, write {1e3 * density_kg_m3:g}."
        )
