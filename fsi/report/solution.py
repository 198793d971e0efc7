"""What `fsi solve` says of its results."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from fsi.case.unit import Unit, resolved_inputs, sheet_notes
from fsi.files.writing import document
from fsi.results.result import Result, holds_jacket_pressure
from fsi.text.table import Table

_ROUNDING = 1e-8
"""What arithmetic leaves of the eccentricity and the force of a centred piston is less."""


def results_document(results: Sequence[Result]) -> dict[str, Any]:
    first = results[0]
    settings = {key: getattr(first, key) for key in ("jacket_ratio", "model", "method")}
    if holds_jacket_pressure(results):
        settings |= {"jacket_ratio": None, "jacket_pressure_MPa": first.jacket_pressure_MPa}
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


def tables(result: Result) -> list[Table]:
    return results_tables([result])


def results_tables(results: Sequence[Result]) -> list[Table]:
    main = results_table(results)
    return [main, _around_table(results)] if _keys_around(results[0].unit) else [main]


def results_table(results: Sequence[Result]) -> Table:
    """For results of one unit and one model."""
    first = results[0]
    header = ["Pressure\nMPa", "λ\n1/MPa", "± mesh", "Fall rate\nµm/s", "± mesh", "Area\nmm²", "Min. gap\nµm"]
    notes = [f"A0 = {first.area_zero_mm2:#.8g} mm². '± mesh' estimates the discretisation error only."]
    extras: dict[str, str] = {}
    if any(result.jacket_ratio for result in results):
        extras |= {"lambda_free_per_MPa": "λ free", "jacket_coefficient_per_MPa": "Jacket coeff."}
        notes.append("λ includes the jacket's effect. The jacket coefficient goes with λ free.")
    if any(abs(r.lambda_elastic_per_MPa - r.lambda_per_MPa) > r.lambda_error_per_MPa for r in results):
        extras["lambda_elastic_per_MPa"] = "λ elastic"
        notes.append(
            "With these form errors even a rigid unit's area depends on pressure. λ elastic leaves that out."
        )
    joints = [f"{r.joint_pressure_MPa:.4g}" for r in results if r.joint_pressure_MPa is not None]
    if joints:
        at_rest = first.joint_pressure_at_rest_MPa
        notes.append(
            f"The shrink fit's least pressure is {at_rest:.4g} MPa at rest, and {', '.join(joints)} under load."
        )
    rows = [
        [
            f"{result.pressure_MPa:g}",
            *_with_error(result.lambda_per_MPa, result.lambda_error_per_MPa),
            *_with_error(result.fall_rate_um_s, result.fall_rate_error_um_s),
            f"{result.area_mm2:#.8g}",
            f"{result.min_gap_um:#.3g}",
            *("-" if (value := getattr(result, key)) is None else f"{value:#.4g}" for key in extras),
        ]
        for result in results
    ]
    notes.append(f"The pressure holds at the reference level, z = {first.reference_level_mm:.4g} mm.")
    notes += textwrap.wrap(first.unit.note or "", 100)
    if first.unit.piston.profile or first.unit.cylinder.profile:
        notes.append(f"{first.extrapolated_fraction:.0%} of the gap lies beyond the measured points.")
    header += [f"{name}\n1/MPa" for name in extras.values()]
    return Table(
        conditions(first, holds_jacket_pressure(results)), header, rows, notes + sheet_notes(first.unit)
    )


def _around_table(results: Sequence[Result]) -> Table:
    columns = {"eccentricity": "Eccentricity"}
    if results[0].film_force_N is not None:
        columns |= {"film_force_N": "Film force\nN", "friction_torque_N_m": "Torque\nN·m"}
        columns |= {"growth_rate_per_s": "Growth rate\n1/s"}

    def cell(result: Result, key: str) -> str:
        value = getattr(result, key)
        is_rounding = key in ("eccentricity", "film_force_N") and value < _ROUNDING
        return "-" if value is None else "0" if is_rounding else f"{value:.4g}"

    rows = [[f"{result.pressure_MPa:g}", *(cell(result, key) for key in columns)] for result in results]
    notes = textwrap.wrap(
        f"With {', '.join(_keys_around(results[0].unit))}. '± mesh' covers the harmonics too.", 100
    )
    return Table("Around the piston", ["Pressure\nMPa", *columns.values()], rows, notes)


def _keys_around(unit: Unit) -> list[str]:
    """What the case says of the piston's motion, and of walls that are not round."""
    found = [f"{key} = {value:g}" for key, value in unit.motion or () if value is not None]
    for name, body in ("piston", unit.piston), ("cylinder", unit.cylinder):
        if body.lobe_nm:
            found.append(f"{body.lobes} lobes of {body.lobe_nm:g} nm on the {name}")
        if body.profile and body.profile.around:
            found.append(f"the {name}'s generators at their angles")
    return found


def _with_error(value: float, error: float) -> list[str]:
    """With the digits that the error leaves, but four to seven."""
    digits = math.floor(math.log10(max(abs(value), 1e-300) / max(error, 1e-300)))
    return [f"{value:#.{min(max(digits, 4), 7)}g}", f"{error:.1g}"]


def conditions(result: Result, by_jacket_pressure: bool = False) -> str:
    fluid = result.unit.fluid
    law = fluid.name or fluid.table or "own fluid"
    law = f"{law} (rarefied)" if fluid.rarefied else law
    jacket = f"jacket ratio {result.jacket_ratio:g}" if result.jacket_ratio else "no jacket pressure"
    if by_jacket_pressure:
        jacket = f"jacket pressure {result.jacket_pressure_MPa:g} MPa"
    return f"{result.unit.name}: model {result.model}, {jacket}, {law} at {fluid.temperature_C:g} °C"
