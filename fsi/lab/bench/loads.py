"""A balance's loads, from the columns of a sheet. Those of the reference start with `reference_`."""

import numpy as np

from fsi.errors import InputError
from fsi.files.sheets.cell_units import holds_value
from fsi.files.sheets.sheet import Sheet
from fsi.lab.bench.area_law import Jacket
from fsi.lab.bench.mass_set import Piece
from fsi.lab.bench.pressure_equation import Balance, Load
from fsi.lab.bench.surroundings import surroundings
from fsi.lab.gum.uncertain import uncertain
from fsi.lab.readings import checks
from fsi.lab.readings.certified_masses import mass_key
from fsi.numerics.arrays import Array

TRIM_KG = -1000, 1000
"""A trim mass that was taken off is negative."""
LOAD_KEYS = "mass_kg", "conventional_mass_kg", "pieces"
"""One of these marks a sheet of loads."""
MOST_LOADS = 5000
"""Each row has its own budget. So many take about 20 s at worst, with 500 pieces that each have their own error."""
_NO_PIECES = "", "-", "none"


def read_loads(sheet: Sheet, balance: Balance, may_be_idle: bool = False) -> list[Load]:
    """The load of each row. With `may_be_idle`, a row without a mass or a piece gives a load of 0."""
    if len(sheet) > MOST_LOADS:
        raise InputError(
            f"{sheet.name} has {len(sheet):,} loads, more than the limit of {MOST_LOADS:,}. Split it."
        )
    prefix = _prefix(balance)
    sheet.read_as("absolute" if balance.setup.is_absolute else "gauge", "whole")
    masses, pieces = _masses_and_pieces(sheet, balance, may_be_idle)
    trims = trim_masses_kg(sheet, prefix)
    tares = balance.setup.by_row(f"{balance.section}.tare_kg", sheet)
    if (trims.any() or any(tare.x for tare in tares)) and sheet.has(f"{prefix}total_mass_kg"):
        sheet.warn(
            f"the trim mass and the tare are added to {prefix}mass_kg, but the sheet has a total. "
            "Check that they do not count twice."
        )
    temperatures = sheet.column(f"{prefix}temperature_C", *checks.TEMPERATURE_C)
    around, jackets = surroundings(balance.setup, sheet, balance.section), read_jackets(sheet, prefix)
    loads = []
    for row, tare in enumerate(tares):
        is_idle = may_be_idle and not (masses[row] or trims[row] or pieces[row])
        loose = uncertain(0) if is_idle else tare + float(masses[row] + trims[row])
        loads.append(Load(loose, pieces[row], uncertain(temperatures[row]), around[row], jackets[row]))
        if loads[-1].mass_kg <= 0 and not is_idle:
            problem = f"{prefix}trim_mass_kg takes off more than the load. Check its unit."
            raise checks.in_row(sheet, row, InputError(problem if trims[row] else "the load is empty."))
    return loads


def pieces_key(sheet: Sheet, prefix: str, has_mass_set: bool) -> str | None:
    """The key of the column that lists the pieces. One headed `Weights` does, if it holds more than numbers."""
    if sheet.has(f"{prefix}pieces") and (has_mass_set or not sheet.has(f"{prefix}mass_kg")):
        return f"{prefix}pieces"
    weights = sheet.offer(f"{prefix}weights") if has_mass_set else None
    if weights and any("+" in str(cell)[1:] or not holds_value(cell) for cell in sheet.raw(weights.index)):
        masses = sheet.offer(f"{prefix}mass_kg")
        return None if masses and masses.index == weights.index else f"{prefix}weights"
    return None


def trim_masses_kg(sheet: Sheet, prefix: str) -> Array:
    """Each row's trim mass, which is 0 where its cell is empty or a dash, or where there is no such column."""
    if not sheet.has(key := f"{prefix}trim_mass_kg"):
        return np.zeros(len(sheet))
    return np.nan_to_num(sheet.column(key, *TRIM_KG, blanks=True))


def read_jackets(sheet: Sheet, prefix: str) -> list[Jacket]:
    """The jacket of each row, from the ratios or else the pressures. `check_jackets` judges a sheet that has both."""
    ratio, pressure = f"{prefix}jacket_ratio", f"{prefix}jacket_pressure_MPa"
    if sheet.has(ratio) or not checks.has_own(sheet, pressure):
        return [Jacket(k) for k in sheet.column_or(ratio, 0.0, *checks.JACKET_RATIO).tolist()]
    return [Jacket(0, uncertain(p)) for p in sheet.column(pressure, checks.FROM_ZERO).clip(min=0)]


def check_jackets(sheet: Sheet, prefix: str, pressures_MPa: Array | None = None) -> None:
    """Refuse both a ratio and a pressure, unless the rows' pressures are given and show that they agree."""
    ratio, pressure = f"{prefix}jacket_ratio", f"{prefix}jacket_pressure_MPa"
    if not (sheet.has(ratio) and checks.has_own(sheet, pressure)):
        return
    if pressures_MPa is not None:
        misses = sheet.column(pressure) / pressures_MPa - sheet.column(ratio)
        if abs(misses).max() <= checks.SAME_NOMINAL:
            return
    raise InputError(f"{sheet.name} has both {ratio} and {pressure}. Keep one of the two columns.")


def own_shares(sheet: Sheet, balance: Balance, loads: list[Load]) -> Array | None:
    """The relative uncertainty that each row's `u_` columns give its force. None without such columns."""
    prefix, masses = _prefix(balance), np.array([load.mass_kg or np.inf for load in loads])
    slopes = {
        f"u_{prefix}mass_kg": 1 / masses,
        f"u_{prefix}trim_mass_kg": 1 / masses,
        f"u_{prefix}temperature_C": np.full(len(loads), balance.expansion_per_C.x),
    }
    parts = [slope * _own_u(sheet, key) for key, slope in slopes.items() if sheet.has(key)]
    return np.linalg.norm(parts, axis=0) if parts else None


def _own_u(sheet: Sheet, key: str) -> Array:
    """A column of uncertainties. That of a trim mass may be empty, as the trim mass may."""
    return np.nan_to_num(sheet.column(key, checks.FROM_ZERO, blanks="trim" in key))


def _masses_and_pieces(sheet: Sheet, balance: Balance, may_be_idle: bool) -> tuple[Array, list[list[Piece]]]:
    """Each row's mass or else its pieces. Without a mass set, a column of pieces beside the masses is not read."""
    key = pieces_key(sheet, _prefix(balance), "mass_set" in balance)
    if key is None:
        return _masses(sheet, balance, may_be_idle), [[]] * len(sheet)
    known, pieces = balance.mass_set.pieces, []
    for row, names in enumerate(sheet.words(key)):
        if names.startswith("[") and names.lower() not in known:  # a list in a DataFrame's cell
            names = names.strip("[]").replace("'", "")
        is_empty = names.lower() in _NO_PIECES and names.lower() not in known
        if not names and not may_be_idle:
            problem = f"{key} is empty. List them, or write 'none' for the tare alone."
            raise checks.in_row(sheet, row, InputError(problem))
        try:
            pieces.append([] if is_empty else balance.pieces(names))
        except InputError as error:
            raise checks.in_row(sheet, row, error) from None
    return np.zeros(len(sheet)), pieces


def _masses(sheet: Sheet, balance: Balance, may_be_idle: bool) -> Array:
    """Each row's whole mass."""
    key = mass_key(sheet, _prefix(balance), balance.section, balance.mass_kind)
    masses = sheet.column(key, checks.FROM_ZERO if may_be_idle else 0, checks.MASS_KG[1])
    index = sheet.ledger.used[key]
    are_signed = [str(cell).lstrip().startswith("+") for cell in sheet.raw(index)]
    if any(are_signed) and not are_signed[0]:  # some instruments sign every number
        problem = "the mass starts with +, as if it added to the row above. Give the whole mass of each load"
        raise sheet.error(are_signed.index(True), index, problem)
    return masses


def _prefix(balance: Balance) -> str:
    return "reference_" if balance.section == "reference" else ""
