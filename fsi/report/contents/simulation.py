"""The reports of `solve` and `budget`."""

from collections.abc import Mapping, Sequence
from typing import Any

from fsi.case.unit import Unit, input_files, sheet_notes
from fsi.files.source import digests
from fsi.model.changes import OUTPUTS
from fsi.report.contents import shared
from fsi.report.contents.shared import Contents, shown
from fsi.report.rounding import significant
from fsi.report.solution import results_tables, results_warnings
from fsi.results.result import Result
from fsi.results.stored import StoredResult
from fsi.text.labels import label_of
from fsi.text.printable import tables_of
from fsi.text.table import Table
from fsi.uncertainty.budget import Budget
from fsi.uncertainty.linear import SHARES

_PRESSURES_ACROSS = 4
_OF_THE_OPERATION = "fluid", "mounting", "motion"
_NO_UNCERTAINTY = "These results have no uncertainty from their inputs. The command 'fsi budget' gives that."


def of_results(results: Sequence[Result], inputs: Mapping[str, Any]) -> Contents:
    first, unit = results[0], results[0].unit
    solved_by = [["Solved by", f"fsi {first.version}"]] if isinstance(first, StoredResult) else []
    summary = [] if solved_by else results_tables(results)
    return Contents(
        f"Simulation of {unit.name}",
        shared.identity(unit.name, unit.serial_number) + solved_by,
        [*summary, *_all_results([result.to_dict() for result in results])],
        results_warnings(results),
        _conditions(inputs),
        inputs=[shared.case_table(inputs["case"])],
        files=digests(input_files(unit)),
    )


def of_budget(budget: Budget, inputs: Mapping[str, Any]) -> Contents:
    unit, k = budget.result.unit, budget.expanded["coverage_factor"]
    rows = [(key, getattr(budget.result, key), budget.expanded[f"U_{key}"], k, None) for key in OUTPUTS]
    note = f"U is the standard uncertainty times k = {k:g}, which covers about 95 % of a normal distribution."
    budgets = [_budget_table(budget, key, share, unit) for key, share in zip(OUTPUTS, SHARES, strict=True)]
    return Contents(
        f"Uncertainty budget of {unit.name}",
        shared.identity(unit.name, unit.serial_number),
        [shared.results_table(rows, note), *tables_of(budget)[len(OUTPUTS) :]],
        budget.warnings,
        _conditions(inputs),
        budget=budgets,
        inputs=[shared.case_table(inputs["case"])],
        files=digests(input_files(unit)),
    )


def _conditions(inputs: Mapping[str, Any]) -> list[Table]:
    settings = {key: value for key, value in inputs.items() if not isinstance(value, Mapping | None)}
    case = {key: value for key, value in inputs["case"].items() if key in _OF_THE_OPERATION}
    return shared.values_table("", settings | dict(shared.flattened(case)))


def _all_results(results: list[dict[str, Any]]) -> list[Table]:
    """Every number that any of the results has, with a column for each pressure."""
    keys = [key for result in results for key, value in result.items() if isinstance(value, int | float)]
    keys = list(dict.fromkeys(keys))
    keys.remove("pressure_MPa")
    tables = []
    for start in range(0, len(results), _PRESSURES_ACROSS):
        chosen = results[start : start + _PRESSURES_ACROSS]
        header = ["Quantity", *(f"{shown(result['pressure_MPa'])} MPa" for result in chosen)]
        rows = [[str(label_of(key)), *(_computed(result.get(key), key) for result in chosen)] for key in keys]
        tables.append(Table("All results", header, rows, () if start else [_NO_UNCERTAINTY], text_columns=1))
    return tables


def _computed(value: object, key: str) -> str:
    """The mesh leaves about four digits of all but an area."""
    is_rough = isinstance(value, float) and not key.endswith("_mm2") and "_error_" not in key
    return significant(value, 4) if isinstance(value, float) and is_rough else shown(value, key)


def _budget_table(budget: Budget, key: str, share: str, unit: Unit) -> Table:
    rows = [
        [
            str(label_of(row["input"])),
            row["distribution"],
            shown(row["value"]),
            shown(row["u"], "u_"),
            significant(row[f"sensitivity_{key}"], 3),
            shown(row[f"u_{key}"], "u_"),
            f"{100 * row[share]:.1f}",
        ]
        for row in budget.rows
    ]
    if unit.correlation:
        rows.append(["Correlations", *[""] * 5, f"{100 * budget.combined[f'correlation_{share}']:z.1f}"])
    rows.append(["Combined standard uncertainty", *[""] * 4, shown(budget.combined[f"u_{key}"], "u_"), ""])
    label = label_of(key)
    header = ["Input", "Distribution", "Value", "u", "Sensitivity", f"Contribution\n{label.unit}", "Share\n%"]
    return Table(label.name, header, rows, sheet_notes(unit) if key == OUTPUTS[-1] else (), text_columns=2)
