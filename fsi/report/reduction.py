"""The tables of a laboratory result or a fit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fsi.lab.reduction import Reduction
from fsi.report.numbers import cell, to_uncertainty
from fsi.text.table import Table

_NOT_PRINTED = ("covariance", "keys")


def tables(reduction: Reduction) -> list[Table]:
    found = []
    if reduction._estimates:
        found.append(_estimates_table(reduction))
    if any(reduction.contributions.values()):
        found.append(_contributions_table(reduction.contributions))
    found += [records_table(key, rows) for key, rows in reduction._details.items() if is_records(rows)]
    if reduction.rows:
        rows = records_table("Rows" if found else reduction.title, reduction.rows)
        found.append(replace(rows, notes=[reduction._account.note()] if reduction._account else []))
    return found


def is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _estimates_table(reduction: Reduction) -> Table:
    def spread(u: float) -> str:
        return f"{u:.2g}" if math.isfinite(u) else "undetermined"

    rows = [
        [
            name,
            to_uncertainty(e.value, e.u),
            *map(spread, (e.u, e.u_scatter, e.u_common, e.expanded)),
            f"{e.coverage_factor:.2f}",
        ]
        for name, e in reduction._estimates.items()
    ]
    notes = [
        f"{name}: {_shown(name, value)}"
        for name, value in reduction._details.items()
        if name not in _NOT_PRINTED
        and value is not None
        and not is_records(value)
        and (name, value) != ("series", [])
    ]
    header = [
        "Quantity",
        "Value",
        "u",
        "u from\nscatter",
        "u from\ncommon inputs",
        f"U\n{100 * reduction.coverage_probability:g} %",
        "k",
    ]
    return Table(reduction.title, header, rows, notes, text_columns=1)


def _contributions_table(budgets: dict[str, dict[str, float]]) -> Table:
    rows, idle = [], []
    for name in dict.fromkeys(name for budget in budgets.values() for name in budget):
        parts = [budget.get(name, 0) for budget in budgets.values()]
        if any(parts):
            rows.append([name, *(f"{part:.2g}" if part else "0" for part in parts)])
        else:
            idle.append(name)
    notes = [f"Without effect: {', '.join(idle)}."] if idle else []
    return Table("Contributions of the common inputs", ["Input", *budgets], rows, notes, text_columns=1)


def records_table(title: str, rows: Sequence[dict[str, Any]]) -> Table:
    words = int(isinstance(next(iter(rows[0].values())), str))
    cells = [[_shown(key, value, row.get(f"u_{key}")) for key, value in row.items()] for row in rows]
    return Table(title, list(rows[0]), cells, (), words)


def _shown(key: str, value: object, u: float | None = None) -> str:
    if not isinstance(value, float):
        return cell(value)
    if u:
        return to_uncertainty(value, u)
    if key.startswith(("u_", "U_", "residual", "normalised_")):
        return f"{value:.2g}"
    if key.endswith("_kg"):  # a tonne is known to a tenth of a gram, and trimmed to a milligram
        return f"{round(value, 9):.10g}"
    return f"{value:.2f}" if key == "coverage_factor" else cell(value)
