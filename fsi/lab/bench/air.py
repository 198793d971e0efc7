"""Density of moist air by the CIPM-2007 formula (Picard, Davis, Gläser and Fujii, Metrologia 45, 149)."""

from fsi.checks import named_number
from fsi.errors import InputError
from fsi.files.sheets.sheet import Sheet
from fsi.lab.bench.keys import AIR_RANGES
from fsi.lab.bench.setup import Setup
from fsi.lab.gum.uncertain import Uncertain, exp, uncertain

_STANDARD_AIR = dict(zip(AIR_RANGES, (20, 101.325, 50), strict=True))
_DRY_AIR_KG_MOL, _WATER_KG_MOL = 28.96546e-3, 18.01528e-3
_GAS_CONSTANT = 8.314472
"""In J/(mol K), as the formula fixes it."""


def air_density_kg_m3(
    air_temperature_C: float = 20.0, air_pressure_kPa: float = 101.325, air_humidity_percent: float = 50.0
) -> float:
    """Return the density of moist air by the CIPM-2007 formula, with 0.04 % of carbon dioxide.

    The formula is stated for 15 to 27 °C and 60 to 110 kPa.

    Parameters
    ----------
    air_temperature_C : float, optional
        The temperature in °C, from 0 to 45.
    air_pressure_kPa : float, optional
        The absolute pressure in kPa, from 50 to 120.
    air_humidity_percent : float, optional
        The relative humidity in percent.

    Returns
    -------
    float
        The density in kg/m³.

    Raises
    ------
    InputError
        If a value is outside its range.

    Examples
    --------
    >>> import fsi
    >>> round(fsi.lab.air_density_kg_m3(20, 101.325, 50), 4)
    1.1993
    """
    given = air_temperature_C, air_pressure_kPa, air_humidity_percent
    checked = (
        named_number(name, x, *span) for (name, span), x in zip(AIR_RANGES.items(), given, strict=True)
    )
    return cipm_2007(*map(uncertain, checked)).x


def density(setup: Setup, is_critical: bool = True) -> Uncertain:
    """The air's density, as the set-up gives it or from its temperature, pressure and humidity."""
    if "air_density_kg_m3" in setup:
        # A named fluid has a use for the air's pressure.
        beside = AIR_RANGES.keys() - ({"air_pressure_kPa"} if "fluid" in setup else set())
        if any(name in setup for name in beside):
            raise InputError("Give either air_density_kg_m3 or the air's temperature, pressure and humidity.")
        return setup.get("air_density_kg_m3")
    temperature, pressure, humidity = (setup.get(name, usual) for name, usual in _STANDARD_AIR.items())
    if is_critical:
        _warn_of_doubts(setup, [], [humidity])
    return cipm_2007(temperature, pressure, humidity)


def densities(setup: Setup, sheet: Sheet, is_critical: bool = True) -> list[Uncertain]:
    """The air's density for each row. The sheet's own readings of the air replace the set-up's values.

    Where the buoyancy is not critical, any air will do, and none is warned of.
    """
    # Beside a density in the set-up, the state of the air is not read, and the sheet's account names it.
    columns = [] if "air_density_kg_m3" in setup else [name for name in AIR_RANGES if sheet.has(name)]
    if not columns:
        if sheet.has("air_density_kg_m3"):
            return setup.by_row("air_density_kg_m3", sheet)
        return [density(setup, is_critical)] * len(sheet)
    temperatures, pressures, humidities = (setup.by_row(name, sheet, x) for name, x in _STANDARD_AIR.items())
    if is_critical:
        _warn_of_doubts(setup, columns, humidities)
    return list(map(cipm_2007, temperatures, pressures, humidities))


def pressures_kPa(setup: Setup, sheet: Sheet | None) -> list[Uncertain]:
    return setup.by_row("air_pressure_kPa", sheet, _STANDARD_AIR["air_pressure_kPa"])


def _warn_of_doubts(setup: Setup, columns: list[str], humidities: list[Uncertain]) -> None:
    if missing := [name for name in AIR_RANGES if name not in setup and name not in columns]:
        assumed = ", ".join(f"{name} = {_STANDARD_AIR[name]:g}" for name in missing)
        setup.warn(f"The air was not fully given; its buoyancy assumes {assumed}.")
    if 0 < (most := max(humidity.x for humidity in humidities)) <= 1:
        setup.warn(
            f"air_humidity_percent is {most:g} % at most, which is drier than any laboratory. "
            f"If {100 * most:g} % is meant, write {100 * most:g}."
        )


def cipm_2007(t: Uncertain, pressure_kPa: Uncertain, humidity_percent: Uncertain) -> Uncertain:
    """The density of moist air: ρ = p M_air (1 − x (1 − M_water/M_air)) / (Z R T), with the vapour's mole fraction x.

    The numbers are the paper's, for the vapour's saturation pressure, its enhancement factor, and Z.
    """
    kelvin, p = t + 273.15, 1e3 * pressure_kPa
    saturation = exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t * t
    vapour = humidity_percent / 100 * enhancement * saturation / p
    first = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t * t
    first += (5.707e-6 - 2.051e-8 * t) * vapour + (1.9898e-4 - 2.376e-6 * t) * vapour * vapour
    compressibility = 1 - p / kelvin * first + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour * vapour)
    lighter = 1 - vapour * (1 - _WATER_KG_MOL / _DRY_AIR_KG_MOL)
    return p * _DRY_AIR_KG_MOL * lighter / (compressibility * _GAS_CONSTANT * kelvin)
