"""What is around a balance's masses: the air in gauge mode, or a residual gas in absolute mode."""

from dataclasses import dataclass
from functools import lru_cache

from fsi.errors import InputError
from fsi.files.sheets.sheet import Sheet
from fsi.lab.bench import air
from fsi.lab.bench.setup import Setup
from fsi.lab.gum.uncertain import Uncertain, uncertain
from fsi.lab.readings.checks import has_own

_RESIDUAL = "residual_pressure_Pa"


@dataclass(frozen=True)
class Surroundings:
    """The air or the vacuum around the masses of one load."""

    air_density_kg_m3: Uncertain
    """0 in absolute mode."""
    residual_MPa: Uncertain
    """Added to the pressure of the load. 0 in gauge mode."""
    zero_MPa: Uncertain
    """The absolute pressure at which the mode's scale starts."""


def surroundings(setup: Setup, sheet: Sheet | None, section: str = "balance") -> list[Surroundings]:
    """The surroundings of each row, or of a single load. The reference shares the vacuum unless it has its own."""
    nothing = uncertain(0)
    own = sheet is not None and section == "reference" and sheet.has(f"reference_{_RESIDUAL}")
    has_column = own or (sheet is not None and has_own(sheet, _RESIDUAL))
    if not setup.is_absolute:
        if sheet is not None and (has_column or sheet.has(_RESIDUAL)):
            raise InputError(
                f"{sheet.name} has a residual pressure, which belongs to absolute mode, but the mode is gauge. "
                'Add mode = "absolute" to the set-up, or remove the column.'
            )
        return _in_air(setup, sheet)
    name = f"{section}.{_RESIDUAL}" if own or f"{section}.{_RESIDUAL}" in setup else _RESIDUAL
    if name not in setup and not has_column:
        setup.warn(f"{_RESIDUAL} was not given, so the vacuum around the masses is taken as perfect.")
    return [Surroundings(nothing, 1e-6 * residual, nothing) for residual in setup.by_row(name, sheet)]


@lru_cache(maxsize=1)  # both balances stand in the same air, whose formula is slow in uncertain numbers
def _in_air(setup: Setup, sheet: Sheet | None) -> list[Surroundings]:
    nothing, densities = uncertain(0), air.densities(setup, sheet) if sheet else [air.density(setup)]
    # Only a named fluid's density needs the absolute pressure.
    pressures = air.pressures_kPa(setup, sheet) if "fluid" in setup else [nothing] * len(densities)
    return [Surroundings(rho, nothing, 1e-3 * p) for rho, p in zip(densities, pressures, strict=True)]
