"""Keys of a case fitted to measured fall rates, λ or areas, through the coupled model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fsi.case.unit import Unit, gap_length_mm, gap_mm, input_files, require_unit, resolved_inputs
from fsi.checks import whole_number
from fsi.errors import InputError
from fsi.files.sheets.sheet import read_sheet
from fsi.lab.fitting.measured import KINDS, read_measured
from fsi.lab.fitting.search import Residuals, search
from fsi.lab.fitting.separation import pseudo_inverse, separation_warnings
from fsi.lab.gum.case_inputs import STEP_IN_U, TEMPERATURE, left_out_warnings, uncertain_keys
from fsi.lab.gum.statistics import misfit_warnings, scatter_freedom, variance_factor
from fsi.lab.readings.checks import Columns, Ignored, SheetSource, require_one_unit
from fsi.lab.readings.conditions import Conditions
from fsi.lab.reduction import Estimate, Reduction, records
from fsi.model.changes import OPERATING, value_of
from fsi.numerics.arrays import Array
from fsi.results.solve import solve_point
from fsi.uncertainty.inputs import correlation_of

_SHORT_OF_BEST = 1e-2
"""Of a key's scale. A search that converged leaves a far smaller Gauss-Newton step."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Reduction):
    """`values` holds each fitted key under its dotted name, with its uncertainties."""

    unit: Unit
    """With the fitted values. `fsi.save` writes it as a case file."""
    keys: list[str]
    covariance: list[list[float]] | None
    """In the order of `keys`. None where the data cannot determine one of them."""
    chi_squared: float | None
    degrees_of_freedom: int

    def __post_init__(self) -> None:
        vars(self).update(self.values)  # no field can have a dotted name, but getattr takes one


def fit(
    unit: Unit,
    sheet: SheetSource,
    keys: Sequence[str],
    model: int = 1,
    *,
    columns: Columns | None = None,
    ignore: Ignored = (),
) -> Fit:
    """Fit `keys` of the case to a sheet with `pressure_MPa` and `fall_rate_um_s`, `lambda_per_MPa` or `area_mm2`.

    Optional columns: `jacket_ratio`, `temperature_C`, and a `u_` column for each quantity, which several
    quantities need. The case's other uncertain inputs give the common part of the uncertainty.
    """
    require_unit(unit)
    model = whole_number("model", model, 1, 3)
    data = Conditions.of(read_sheet(sheet, "pressure_MPa", *KINDS, columns=columns, ignore=ignore))
    measured = read_measured(data.sheet)
    keys = _checked([keys] if isinstance(keys, str) else list(keys), data)
    start, scale = np.transpose([_start_and_scale(unit, key) for key in keys])
    residuals, is_weighted = Residuals(unit, model, data, measured), measured[0].u is not None
    if len(residuals) < len(keys) + (not is_weighted):
        data.sheet.require_rows(len(keys) + (not is_weighted))
    require_one_unit(data.sheet)
    account = data.sheet.account()

    best, misses, jacobian = search(residuals, keys, start, scale)
    freedom, chi_squared = len(misses) - len(keys), float(misses @ misses)

    # A change of the residuals moves the fitted values by −inverse @ change.
    inverse, blind = pseudo_inverse(jacobian)
    inverse *= scale[:, None]
    scatter = inverse @ inverse.T * variance_factor(chi_squared, freedom, is_weighted)
    common, shared = _common_parts(unit, residuals, best, inverse)
    estimates = {key: Estimate(best[key], np.inf, {}, np.inf) for key in keys}
    for i in np.flatnonzero(~blind):
        parts = {name: float(part[i]) for name, part in common.items()}
        u_scatter, u_common = np.sqrt([scatter[i, i], abs(shared[i, i])]).tolist()
        of_scatter = scatter_freedom(chi_squared, freedom, is_weighted)
        estimates[keys[i]] = Estimate(best[keys[i]], u_scatter, parts, u_common, of_scatter)

    warnings = separation_warnings(keys, blind, inverse @ inverse.T)
    if is_weighted:
        warnings += misfit_warnings("model", chi_squared, freedom)
    if np.abs(inverse @ misses / scale).max() > _SHORT_OF_BEST:
        warnings.append("The fit stopped at the edge of the possible values, short of the best match.")
    fitted_unit = unit.replace(best)
    results = [solve_point(*data.conditions(fitted_unit, row, model)) for row in range(len(data.sheet))]
    warnings += dict.fromkeys(warning for result in results for warning in result.warnings)
    warnings += _case_warnings(unit, keys) + data.temperature_warnings(unit) + account.warnings

    computed = {each: np.array([getattr(result, each.key) for result in results]) for each in measured}
    details: dict[str, Any] = {
        "keys": keys,
        "covariance": None if blind.any() else (scatter + shared).tolist(),
        "chi_squared": chi_squared if is_weighted else None,
        "degrees_of_freedom": freedom,
    }
    rows = records(
        pressure_MPa=data.pressure_MPa,
        jacket_ratio=data.jacket_ratio,
        **{name: column for each in measured for name, column in each.columns(computed[each]).items()},
    )
    title, charts = f"Fit of {unit.name}", [each.chart(data, computed[each]) for each in measured]
    inputs = resolved_inputs(unit, sheet=data.sheet.name, keys=keys, model=model)
    return Fit(
        title,
        inputs,
        estimates,
        details,
        rows,
        warnings,
        charts,
        account,
        input_files(unit),
        unit=fitted_unit,
        **details,
    )


def _checked(keys: list[str], data: Conditions) -> list[str]:
    if not keys or len(set(keys)) < len(keys):
        raise InputError("Name each key to fit once, like cylinder.radius_mm.")
    if data.temperature_C is not None and TEMPERATURE in keys:
        raise InputError(f"fluid.temperature_C cannot be fitted: {data.sheet.name} gives it for each row.")
    return keys


def _start_and_scale(unit: Unit, key: str) -> tuple[float, float]:
    """The scale is a change that moves the fall rate by tens of percent."""
    value = None if key in OPERATING or key.startswith(("mesh.", "uncertainty.")) else value_of(unit, key)
    if not isinstance(value, float):
        raise InputError(f"'{key}' cannot be fitted: it is not a number that describes the unit.")
    gap_nm = 1e6 * gap_mm(unit)
    scales = {"radius_mm": gap_nm * 2e-7, "taper_nm_per_mm": gap_nm / gap_length_mm(unit)}
    scales |= {"bow_nm": gap_nm / 2, "shift_nm": gap_nm / 5, "poisson_ratio": 0.1, "temperature_C": 5}
    scales |= {"side_force_at_mm": gap_length_mm(unit)}
    scales |= dict.fromkeys(["jacket_from_mm", "jacket_to_mm", "lift_mm"], gap_length_mm(unit) / 10)
    scales |= {"interference_um": gap_nm / 300, "expansion_per_C": 1e-6}
    scales |= {"clamp_force_N": 0.05 * unit.cylinder.young_modulus_GPa * unit.piston.radius_mm * gap_nm}
    # Their sign makes no difference to the fall rate, so a search from 0 would find no slope.
    either_way = dict.fromkeys(["lobe_nm", "offset_entry_nm", "offset_exit_nm"], gap_nm / 4)
    either_way |= {"speed_rpm": 20.0, "side_force_N": 0.5, "tilt_mrad": 0.5}
    value = value or either_way.get(key.rpartition(".")[2], value)
    return value, scales.get(key.rpartition(".")[2], 0.2 * abs(value) or 1.0)


def _common_parts(
    unit: Unit, residuals: Residuals, best: dict[str, float], inverse: Array
) -> tuple[dict[str, Array], Array]:
    """How the fitted values move with one standard uncertainty of each other input, and their covariance."""
    others = {name: unit.uncertainty[name].u for name in uncertain_keys(unit) if name not in best}
    steps = {name: STEP_IN_U * u for name, u in others.items()}
    _, slopes = residuals.with_slopes(best, {name: value_of(unit, name) for name in others}, steps)
    parts = -inverse @ slopes * list(others.values())
    return dict(zip(others, parts.T, strict=True)), parts @ correlation_of(unit, list(others)) @ parts.T


def _case_warnings(unit: Unit, keys: list[str]) -> list[str]:
    """A fitted key's uncertainty is the fit's, so what the case says of it goes unused."""
    return left_out_warnings(unit, uncertain_keys(unit)) + [
        f"The correlation of {' and '.join(entry.inputs)} is left out: a fitted key owes nothing to the case's value."
        for entry in unit.correlation
        if set(entry.inputs) & set(keys)
    ]
