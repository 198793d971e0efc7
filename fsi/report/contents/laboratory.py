"""The report of a laboratory result or a fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fsi.lab.bench.keys import RELATIONS, SECTIONS
from fsi.lab.gum.estimate import Estimate
from fsi.lab.reduction import Reduction
from fsi.report.contents import shared
from fsi.report.contents.shared import Contents, shown
from fsi.report.reduction import is_records
from fsi.text.labels import label_of
from fsi.text.table import Table

_ESTIMATES_ACROSS = 4
_NAMED_ABOVE = "date", "name", "serial_number"
_NOT_VALUES = "case", "units", "sha256", "sheets", "sheet", "unit", "keys", *RELATIONS, *_NAMED_ABOVE
_OF_REFERENCE = "reference.area_zero", "reference.lambda"
_IDLE_SHARE = 1e-4
"""Of u. A smaller contribution is shown as none."""
_UNIT_ERROR = {"value": 0, "u": 1}
"""Such an input only scales uncertainties that stand elsewhere, as a mass set's do."""


def of_reduction(result: Reduction) -> Contents:
    inputs, account = result.inputs, result._account
    cases = [each["case"] for each in _units(inputs)]
    values = {
        key: value
        for key, value in inputs.items()
        if key.removeprefix("balance.").removeprefix("reference.") not in _NOT_VALUES and value != _UNIT_ERROR
    }
    if (
        inputs.get("source") == "areas"
    ):  # only the reference's uncertainties count, and its values may be stand-ins
        values = {key: x for key, x in values.items() if not key.startswith(_OF_REFERENCE) or x["u"]}
    sets = [values.pop(key) for section in SECTIONS if (key := f"{section}.mass_set") in values]
    constants = {key: value for key, value in values.items() if "." in key and not key.endswith("mass_kind")}
    conditions = {key: value for key, value in values.items() if key not in constants}
    # A simulated unit's inputs stand in its case.
    constants = {
        key: constants[key] for key in sorted(constants, key=lambda key: key[0]) if ".unit." not in key
    }
    rows = shared.records_tables("", result.rows, [account.note()] if account else []) if result.rows else []
    # Rows are the outcome where they have an uncertainty of their own, or come from no sheet.
    are_results = bool(rows) and (not account or any(key.startswith("U_") for key in result.rows[0]))
    return Contents(
        result.title,
        _identity(inputs, cases),
        _results(result, rows if are_results else []),
        result.warnings,
        shared.values_table("", conditions),
        _budget(result._estimates),
        [] if are_results else rows,
        [
            *shared.values_table("Constants", constants),
            *_relations(inputs, sets),
            *map(shared.case_table, cases),
        ],
        result.files,
    )


def _units(inputs: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    simulated = [inputs[key] for section in SECTIONS if (key := f"{section}.unit") in inputs]
    return [*([inputs] if "case" in inputs else inputs.get("units", [])), *simulated]


def _identity(inputs: Mapping[str, Any], cases: list[Mapping[str, Any]]) -> list[list[str]]:
    own = cases if "case" in inputs or "units" in inputs else []
    name, serial = (
        inputs.get(f"balance.{key}") or ", ".join(filter(None, (case.get(key) for case in own)))
        for key in ("name", "serial_number")
    )
    rows = shared.identity(name, serial)
    if inputs.keys() & {"reference.name", "reference.serial_number"}:
        rows += shared.identity(
            inputs.get("reference.name"), inputs.get("reference.serial_number"), "Reference"
        )
    return rows + ([[label_of("date").name, inputs["date"]]] if "date" in inputs else [])


def _results(result: Reduction, of_rows: list[Table]) -> list[Table]:
    freedoms = result.effective_degrees_of_freedom
    rows = [
        (key, e.value, e.expanded, e.coverage_factor, freedoms[key]) for key, e in result._estimates.items()
    ]
    note = (
        f"U = k u, for a coverage probability of {100 * result.coverage_probability:g} %. "
        "k is Student's t at the effective degrees of freedom ν(eff)."
    )
    details = {
        key: value
        for key, value in result._details.items()
        if value is not None and value != [] and key not in ("covariance", "keys")
    }
    if unused := details.get("unused_keys"):
        details["unused_keys"] = "; ".join(label_of(key).words for key in unused)
    lists = {key: details.pop(key) for key, value in list(details.items()) if is_records(value)}
    tables = [shared.results_table(rows, note)] if rows else []
    tables += shared.values_table("", details)
    for key, records in lists.items():
        tables += shared.records_tables(label_of(key).name, records)
    return tables + (of_rows if rows else [replace(table, notes=[*table.notes, note]) for table in of_rows])


def _budget(estimates: Mapping[str, Estimate]) -> list[Table]:
    """A column for each estimate, and a row for each input that moves one."""
    tables, keys = [], list(estimates)
    for start in range(0, len(keys), _ESTIMATES_ACROSS):
        chosen = {key: estimates[key] for key in keys[start : start + _ESTIMATES_ACROSS]}
        counted = [
            {name: part for name, part in e.common.items() if abs(part) > _IDLE_SHARE * e.u}
            for e in chosen.values()
        ]
        inputs = dict.fromkeys(name for each in counted for name in each)
        parts = {label_of(name).name: [each.get(name, 0.0) for each in counted] for name in inputs}
        if parts:
            parts["All inputs above, with their correlations"] = [e.u_common for e in chosen.values()]
        parts["Scatter of the readings"] = [e.u_scatter for e in chosen.values()]
        parts["Combined standard uncertainty u"] = [e.u for e in chosen.values()]
        header = ["Contribution of", *(f"{label.name}\n{label.unit}" for label in map(label_of, chosen))]
        rows = [[name, *(shown(float(part), "u_") for part in row)] for name, row in parts.items()]
        tables.append(Table("", header, rows, text_columns=1))
    return tables


def _relations(inputs: Mapping[str, Any], mass_sets: list[Mapping[str, Any]]) -> list[Table]:
    pairs = [
        [*(label_of(key).name for key in entry["inputs"]), shown(float(entry["coefficient"]), "correlation")]
        for entry in inputs.get("correlation", [])
    ]
    sets = [
        [each["sheet"], shown(list(each["columns"].values())), shown(each["left_out"])] for each in mass_sets
    ]
    tables = [
        Table("Correlations", ["Input", "Input", "r"], pairs, text_columns=2),
        Table("Mass sets", ["Sheet", "Columns used", "Left out"], sets, text_columns=3),
    ]
    return [table for table in tables if table.rows]
