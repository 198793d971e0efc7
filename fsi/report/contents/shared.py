"""The parts that all reports have, made from a result's JSON so that a new key needs no code."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fsi.report.numbers import cell
from fsi.report.rounding import significant, with_uncertainty
from fsi.text.labels import label_of
from fsi.text.table import Table

MOST_COLUMNS = 8
"""More do not fit across A4."""
_NOT_OF_THE_UNIT = "format", "name", "serial_number"


@dataclass(frozen=True)
class Contents:
    title: str
    identity: list[list[str]]
    """Pairs of a name and a text."""
    results: Sequence[Table]
    warnings: Sequence[str]
    conditions: Sequence[Table]
    budget: Sequence[Table] = ()
    readings: Sequence[Table] = ()
    inputs: Sequence[Table] = ()
    files: Sequence[Mapping[str, str]] = ()


def identity(name: str | None, serial_number: str | None, kind: str = "Unit") -> list[list[str]]:
    return [[kind, name or "not named"], ["Serial number", serial_number or "not given"]]


def shown(value: object, key: str = "") -> str:
    if isinstance(value, float):
        is_rough = key.startswith(("u_", "U_", "residual_", "normalised_")) and key != "residual_pressure_Pa"
        if is_rough or "_error_" in key:
            return significant(value, 2, keep_zeros=True)
        if key in ("coverage_factor", "correlation", "chi_squared"):
            return significant(value, 3, keep_zeros=True)
        if key.endswith("_kg"):  # a tonne is trimmed to a milligram
            return significant(round(value, 8), 10)
        return significant(value, 4 if key.endswith("_per_MPa") else 8)
    if isinstance(value, list | tuple):
        parts = (f"({shown(part)})" if isinstance(part, list | tuple) else shown(part) for part in value)
        return ", ".join(parts) or "none"
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {shown(part)}" for name, part in value.items())
    return cell(value)


def results_table(rows: Sequence[tuple[str, float, float | None, float, float | None]], note: str) -> Table:
    """From each result's key, value, U, k and degrees of freedom."""
    cells = []
    for key, value, expanded, factor, freedom in rows:
        label, numbers = label_of(key), with_uncertainty(value, expanded)
        count = "∞" if freedom is None or freedom > 1e4 else significant(freedom, 3 if freedom > 100 else 2)
        cells.append([label.words, label.symbol, *numbers, label.unit, f"{factor:.2f}", count])
    header = ["Quantity", "Symbol", "Value", "U", "Unit", "k", "ν(eff)"]
    return Table("", header, cells, [note], text_columns=2)


def values_table(title: str, values: Mapping[str, Any]) -> list[Table]:
    """A value may be a mapping with its standard uncertainty. No values give no table."""
    rows = []
    for key, value in values.items():
        label, u = label_of(key), ""
        if isinstance(value, Mapping) and value.keys() == {"value", "u"}:
            u = shown(value["u"], "u_") if value["u"] else ""
            value = significant(value["value"], 10)
        rows.append([label.name, shown(value, key), u, label.unit])
    header = ["Quantity", "Value", "u", "Unit"]
    filled = [index for index in range(len(header)) if any(row[index] for row in rows)]
    kept = [[row[index] for index in filled] for row in [header, *rows]]
    return [Table(title, kept[0], kept[1:], text_columns=1)] if rows else []


def records_tables(title: str, rows: Sequence[Mapping[str, Any]], notes: Sequence[str] = ()) -> list[Table]:
    """A table that is too wide goes on in another, which repeats its first column. U makes u needless."""
    keys = [key for key in rows[0] if f"U_{key.removeprefix('u_')}" not in rows[0] or key[:2] != "u_"]
    first, *others = [key for key in keys if any(row[key] is not None for row in rows)]
    parts: list[list[str]] = [[first]]
    for key in others:
        if len(parts[-1]) + (f"U_{key}" in others) >= MOST_COLUMNS:  # a value stays beside its U
            parts.append([first])
        parts[-1].append(key)
    cells = list(map(_record, rows))
    tables: list[Table] = []
    for keys in parts:
        header = [f"{label.name}\n{label.unit}".strip() for label in map(label_of, keys)]
        body = [[row[key] for key in keys] for row in cells]
        caption, below = "Continued" if tables else title, notes if keys is parts[-1] else ()
        tables.append(Table(caption, header, body, below, isinstance(rows[0][first], str)))
    return tables


def case_table(case: Mapping[str, Any]) -> Table:
    """With the keys, by which it can be typed again."""
    described = {key: value for key, value in case.items() if key not in _NOT_OF_THE_UNIT}
    spreads, pairs = described.pop("uncertainty", {}), described.pop("correlation", [])
    values = dict(flattened(described))
    rows = []
    for key in values | spreads:
        spread = (
            "{} ({})".format(shown(spreads[key]["u"]), spreads[key]["distribution"]) if key in spreads else ""
        )
        value = values.get(key)
        text = significant(value, 12) if isinstance(value, float) else shown(value)
        rows.append([str(label_of(key)), key, text, spread])
    notes = [
        f"Correlation of {' and '.join(pair['inputs'])}: {shown(pair['coefficient'])}." for pair in pairs
    ]
    return Table(
        f"The case of {case.get('name')}", ["Quantity", "Key", "Value", "u"], rows, notes, text_columns=4
    )


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        elif value is not None and value != []:
            yield prefix + key, value


def _record(row: Mapping[str, Any]) -> dict[str, str]:
    cells = {key: shown(value, key) for key, value in row.items()}
    for key in row:
        if row.get(f"U_{key}"):
            cells[key], cells[f"U_{key}"] = with_uncertainty(row[key], row[f"U_{key}"])
    return cells
