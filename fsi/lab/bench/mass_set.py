"""A balance's weights, from the sheet of their certificate."""

import math
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from fsi.errors import InputError, suggest
from fsi.files.sheets.sheet import Sheet, read_sheet
from fsi.files.source import SourceFile
from fsi.lab.bench.keys import NUMBERS
from fsi.lab.bench.setup import Setup
from fsi.lab.gum.uncertain import Uncertain, total
from fsi.lab.readings import checks
from fsi.numerics.arrays import Array

MOST_PIECES = 500
_CONVENTIONAL_AIR_KG_M3, _CONVENTIONAL_DENSITY_KG_M3 = 1.2, 8000
_NAME_KEYS = (
    "piece",
    "piece_id",
    "piece_name",
    "name",
    "id",
    "mass_id",
    "marking",
    "label",
    "piece_no",
    "no",
    "weight",
)
_CARRIES_THE_OTHERS = re.compile("piston|kolben|bell|cloche|glocke|carrier|hanger", re.I)

PieceNames = str | Iterable[str | int]
"""A list of names, or a text with `+`, commas or spaces between them."""


@dataclass(frozen=True)
class Piece:
    name: str
    mass_kg: Uncertain
    """As the set gives it, true or conventional."""
    density_kg_m3: Uncertain
    true_mass_kg: Uncertain
    volume_m3: Uncertain


@dataclass(frozen=True, eq=False)
class MassSet:
    name: str
    pieces: dict[str, Piece]
    """By their names in lower case, in the sheet's order."""

    def take(self, names: PieceNames) -> list[Piece]:
        if not isinstance(names, Iterable):
            names = [names]
        taken: dict[str, Piece] = {}
        for name in self._split(names) if isinstance(names, str) else map(_tidy, names):
            if name.lower() not in self.pieces:
                near = suggest(name, (piece.name for piece in self.pieces.values()))
                raise InputError(f"The piece '{name:.40}' is not in the mass set, {self.name}. {near}")
            if name.lower() in taken:
                raise InputError(f"The piece '{name}' is used twice in one load. List each piece once.")
            taken[name.lower()] = self.pieces[name.lower()]
        return list(taken.values())

    def carriers(self) -> list[Piece]:
        """Those named as a piston or its bell, without which no load floats."""
        return [piece for piece in self.pieces.values() if _CARRIES_THE_OTHERS.search(piece.name)]

    def _split(self, text: str) -> list[str]:
        """A name may itself hold a space or a comma, so the longest known one is taken first."""
        known = "|".join(map(re.escape, sorted(self.pieces, key=len, reverse=True)))
        return re.findall(rf"(?:{known})(?![^\s+,;])|[^\s+,;]+", _tidy(text), re.I)


def true_mass_kg(mass_kg: Uncertain, density_kg_m3: Uncertain, kind: str) -> Uncertain:
    """A conventional mass is that of a weight of 8000 kg/m³ which balances the piece in air of 1.2 kg/m³."""
    if kind == "true":
        return mass_kg
    air = _CONVENTIONAL_AIR_KG_M3
    return mass_kg * (1 - air / _CONVENTIONAL_DENSITY_KG_M3) / (1 - air / density_kg_m3)


def mass_key(sheet: Sheet, prefix: str, section: str, kind: str) -> str:
    """The key of a sheet's masses. A header that names their kind must name the set-up's."""
    plain, named = f"{prefix}mass_kg", f"{prefix}{kind}_mass_kg"
    if sheet.has(named):
        return named
    other = "true" if kind == "conventional" else "conventional"
    if sheet.has(f"{prefix}{other}_mass_kg") and (other == "true" or not sheet.has(plain)):
        raise InputError(
            f"{sheet.name} gives {other} masses, but {section}.mass_kind is '{kind}'. "
            f'Write mass_kind = "{other}" under [{section}].'
        )
    return plain


def read_mass_set(setup: Setup, section: str, kind: str) -> MassSet:
    key = f"{section}.mass_set"
    if key not in setup:
        raise InputError(f"Pieces need their mass set. Name its sheet in the set-up, as {key}.")
    source = setup.given[key]
    if isinstance(source, str | os.PathLike):
        setup.files.append(source := SourceFile.read(source))
    sheet = read_sheet(source, "mass_kg", "conventional_mass_kg", measured=False)
    if len(sheet) > MOST_PIECES:
        raise InputError(f"{sheet.name} has {len(sheet)} pieces; a mass set may have {MOST_PIECES}.")
    names, column = _names(sheet), mass_key(sheet, "", section, kind)
    u_column = next(filter(sheet.has, [f"u_{column}", "u_mass_kg", "u_kg"]), "u_mass_kg")
    masses = sheet.column(column, *checks.MASS_KG)
    masses_kg = _uncertain(setup, section, "mass", names, masses, _uncertainties(sheet, u_column, masses))
    if not sheet.has(u_column):
        sheet.warn("the pieces have no u_mass_kg, so the uncertainty leaves theirs out.")
    if sheet.has("density_kg_m3"):
        values = sheet.column("density_kg_m3", *NUMBERS[f"{section}.mass_density_kg_m3"][1:])
        us = _uncertainties(sheet, "u_density_kg_m3", values)
        densities = _uncertain(setup, section, "density", names, values, us)
    else:
        densities = [setup.get(f"{section}.mass_density_kg_m3")] * len(sheet)
    account = sheet.account()
    setup.common.warn(*account.warnings)
    setup.records[key] = {"sheet": sheet.name, **account.to_dict()}
    pieces = {}
    for name, mass, density in zip(names, masses_kg, densities, strict=True):
        true = true_mass_kg(mass, density, kind)
        pieces[name.lower()] = Piece(name, mass, density, true, true / density)
    return MassSet(sheet.name, pieces)


def _names(sheet: Sheet) -> list[str]:
    key = next(filter(sheet.has, _NAME_KEYS), None)
    if key is None:
        found = ", ".join(filter(None, sheet.header))
        raise InputError(
            f"{sheet.name}: the column 'piece', with their names, is missing or empty. Found: {found}."
        )
    names, seen = list(map(_tidy, sheet.words(key))), set()
    for row, name in enumerate(names):
        if not name or name.lower() in seen:
            problem = f"the piece '{name}' is listed twice" if name else "the piece has no name"
            raise checks.in_row(sheet, row, InputError(f"{problem}. Give each its own name."))
        seen.add(name.lower())
    return names


def _tidy(name: object) -> str:
    """A spreadsheet holds the name 12 as the number 12.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(unicodedata.normalize("NFC", str(name)).split()))


def _uncertainties(sheet: Sheet, key: str, values: Array) -> Array:
    us = sheet.column_or(key, 0.0, checks.FROM_ZERO).clip(min=0)
    if (us >= values).any():
        problem = InputError(f"{key} is as large as the value itself. Check its unit.")
        raise checks.in_row(sheet, int((us >= values).argmax()), problem)
    return us


def _uncertain(
    setup: Setup, section: str, quantity: str, names: list[str], values: Array, us: Array
) -> list[Uncertain]:
    """With the correlation r between any two, a piece's error is u (√r · the set's + √(1 − r) · its own)."""
    r, whole_set = setup.setting(f"{section}.mass_correlation"), f"{section}.mass_set.{quantity}"
    found = []
    for name, value, u in zip(names, values.tolist(), us.tolist(), strict=True):
        shares = {whole_set: math.sqrt(r), f"{whole_set}.{name}": math.sqrt(1 - r)}
        errors = (u * share * setup.common.unit_error(key) for key, share in shares.items() if u * share)
        found.append(value + total(list(errors)))
    return found
