"""What `fsi solve` says of its results."""

from collections.abc import Sequence
from typing import Any

from fsi.case.unit import resolved_inputs
from fsi.coupling.result import Result
from fsi.files.writing import document


def results_document(results: Sequence[Result]) -> dict[str, Any]:
    first = results[0]
    settings = {key: getattr(first, key) for key in ("jacket_ratio", "model", "method")}
    inputs = resolved_inputs(first.unit, pressure_MPa=[result.pressure_MPa for result in results], **settings)
    return document(inputs, {"results": [result.to_dict() for result in results]})


def results_warnings(results: Sequence[Result]) -> list[str]:
    """Each once, with its pressure unless all results share it."""
    found = [
        warning
        if all(warning in other.warnings for other in results)
        else f"At {result.pressure_MPa:g} MPa: {warning}"
        for result in results
        for warning in result.warnings
    ]
    return list(dict.fromkeys(found))
