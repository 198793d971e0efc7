"""The warning that masses were given no density, where their buoyancy depends on it."""

from collections.abc import Sequence

from fsi.lab.bench.mass_set import CONVENTIONAL_AIR_KG_M3
from fsi.lab.bench.pressure_equation import Balance, Load

# What a load without densities may really be: a light steel, on a bell of aluminium.
_STEEL_KG_M3, _ALUMINIUM_KG_M3 = 7800, 2700
_BELL_KG, _BELL_SHARE = 1.0, 0.1
_NEGLIGIBLE = 1.5e-6
"""Of the pressure. Conventional masses stay below it in air of 1.15 to 1.25 kg/m³, and true masses in air never do."""


def warn_of_assumed_density(balance: Balance, loads: Sequence[Load], covered: float = 0.0) -> None:
    """Warn if the default density may put a load wrong by more than is negligible, or than the share `covered`."""
    key = f"{balance.section}.mass_density_kg_m3"
    if key in balance.setup or key not in balance.setup.shared:  # it was given, or nothing needed it
        return
    error = max(_possible_error(balance, load) for load in loads if load.mass_kg)
    if error > max(_NEGLIGIBLE, covered):
        section, assumed = balance.section, balance.get("mass_density_kg_m3").x
        in_set = ", or a column density_kg_m3 in the mass set" if any(load.pieces for load in loads) else ""
        balance.setup.warn(
            f"The {section}'s masses have no density, so {assumed:g} kg/m³ is assumed. Another steel, or a bell of "
            f"aluminium, can change the force of a load by {1e6 * error:.2g} ppm or more, which the uncertainty "
            f"leaves out. Give {key}{in_set}."
        )


def _possible_error(balance: Balance, load: Load) -> float:
    """The share by which the load's force would differ with other usual materials.

    A true mass has the whole buoyancy of the air. A conventional mass already allows for air of 1.2 kg/m³.
    """
    default = balance.get("mass_density_kg_m3")
    unknown_kg = abs(load.loose_kg.x) + sum(p.mass_kg.x for p in load.pieces if p.density_kg_m3 is default)
    if unknown_kg > load.mass_kg / 2:
        bell_kg = min(_BELL_KG, _BELL_SHARE * unknown_kg)
    else:  # beside pieces with densities, a trim mass is steel, but the tare may be the bell
        bell_kg = min(_BELL_KG, unknown_kg, abs(balance.setup.peek(f"{balance.section}.tare_kg")))
    volume = bell_kg / _ALUMINIUM_KG_M3 + (unknown_kg - bell_kg) / _STEEL_KG_M3
    allowed_for = CONVENTIONAL_AIR_KG_M3 if balance.mass_kind == "conventional" else 0
    air = abs(load.surroundings.air_density_kg_m3.x - allowed_for)
    return air * (volume - unknown_kg / default.x) / load.mass_kg
