"""Checks of constants that lie within their range, but are probably in another unit."""

from fsi.errors import InputError

_AIR_KG_M3 = 0.6, 1.5
"""From a laboratory at 5000 m to a cold one under high pressure."""
# The last part of a key: the least and the largest usual size, and the likely mistake. A value of 0 is deliberate.
_USUAL = {
    "air_density_kg_m3": (*_AIR_KG_M3, "A laboratory's air has about 1.2."),
    "surface_tension_N_m": (0.01, 0.08, "An oil has about 0.03."),
    "expansion_per_C": (5e-7, 6e-5, "A piston and a cylinder of tungsten carbide have 9e-6 together."),
    "mass_density_kg_m3": (2500, 23_000, "Aluminium has 2700, and steel about 7900."),
    "tilt_rad": (0, 0.005, "It is in radians: one minute of arc is 0.00029."),
    "lambda_per_MPa": (2e-9, 1e-3, "It is per MPa, not per Pa or kPa."),
    "lambda_free_per_MPa": (2e-9, 1e-3, "It is per MPa, not per Pa or kPa."),
    "jacket_coefficient_per_MPa": (2e-9, 1e-3, "It is per MPa, not per Pa or kPa."),
}
_ROUNDING = 1e-15
"""A fit through exact readings leaves less than this of a constant that is 0."""


def plausibility_warnings(name: str, value: float, u: float = 0.0) -> list[str]:
    """The warning that a constant has an unusual size. An air density in g/cm³ is refused."""
    key = name.rpartition(".")[2]
    if key == "air_density_kg_m3" and _AIR_KG_M3[0] <= 1e3 * value <= _AIR_KG_M3[1]:
        raise InputError(f"{name} is {value:g}, which is air's density in g/cm³. Write {1e3 * value:g}.")
    if key not in _USUAL or abs(value) < _ROUNDING:
        return []
    least, largest, hint = _USUAL[key]
    if least <= abs(value) + u and abs(value) <= largest:
        return []
    return [f"{name} is {value:g}, which is unusual. Check its unit. {hint}"]
