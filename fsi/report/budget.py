"""The tables of an uncertainty budget."""

from typing import Any

from fsi.case.unit import sheet_notes
from fsi.report.numbers import QUANTITIES, cell, to_uncertainty
from fsi.report.solution import conditions
from fsi.text.table import Table
from fsi.uncertainty.budget import Budget
from fsi.uncertainty.linear import SHARES


def tables(budget: Budget) -> list[Table]:
    tables: list[Table] = []
    for (key, (name, unit)), share in zip(QUANTITIES.items(), SHARES, strict=True):
        rows = [
            [
                row["input"],
                row["distribution"],
                cell(row["value"]),
                f"{row['u']:.3g}",
                f"{row[f'sensitivity_{key}']:z.3g}",
                f"{row[f'u_{key}']:.3g}",
                f"{row[share]:.1%}",
            ]
            for row in budget.rows
        ]
        if budget.result.unit.correlation:
            rows.append(["correlations", *[""] * 5, f"{budget.combined[f'correlation_{share}']:.1%}"])
        u = budget.combined[f"u_{key}"]
        rows.append(["combined", *[""] * 4, f"{u:.3g}", ""])
        rows.append(
            [
                f"expanded (k = {budget.expanded['coverage_factor']})",
                *[""] * 4,
                f"{budget.expanded[f'U_{key}']:.3g}",
                "",
            ]
        )
        title = f"{name} = {to_uncertainty(getattr(budget.result, key), u)} {unit}"
        if not tables:
            title = f"{conditions(budget.result)}, {budget.result.pressure_MPa:g} MPa\n\n{title}"
        header = ["Input", "Distribution", "Value", "u", "Sensitivity", f"Contribution\n{unit}", "Share"]
        notes = sheet_notes(budget.result.unit) if tables else []
        tables.append(Table(title, header, rows, notes, text_columns=2))
    return tables + ([_monte_carlo_table(budget.monte_carlo)] if budget.monte_carlo else [])


def _monte_carlo_table(summary: dict[str, Any]) -> Table:
    rows = []
    for key, (name, unit) in QUANTITIES.items():
        u = summary[f"u_{key}"]
        rows.append(
            [
                f"{name} ({unit})",
                to_uncertainty(summary[f"mean_{key}"], u),
                f"{u:.3g}",
                f"{summary[f'sampling_error_u_{key}']:.1g}",
                " to ".join(to_uncertainty(end, u) for end in summary[f"interval_{key}"]),
                f"{max(summary[f'sampling_error_interval_{key}']):.1g}",
            ]
        )
    counts = "{draws:,} draws, seed {seed}; {closed_draws:,} closed the gap, {failed_draws:,} failed".format(
        **summary
    )
    header = [
        "Quantity",
        "Mean",
        "u",
        "± sampling",
        f"{summary['coverage_probability']:.0%} interval",
        "± sampling",
    ]
    return Table(f"Monte Carlo: {counts}", header, rows, [summary["statement"]], text_columns=1)
