"""Two balances calibrated in steps against a mercury column (Deffet and Trappeniers's monograph).

The column sets a known difference between the two pressures. Each balance in turn carries the pressure that the other
has reached, so a short column spans a long range.
"""

from dataclasses import dataclass

import numpy as np

from fsi.errors import InputError, NoSolutionError
from fsi.files.sheets.sheet import Sheet, read_sheet
from fsi.lab.bench.densities import warn_of_assumed_density
from fsi.lab.bench.fluid import warn_of_constant_gas
from fsi.lab.bench.mercury import Step, read_steps
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.gum import statistics
from fsi.lab.gum.least_squares import LinearFit
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain import Uncertain, sqrt, uncertain, values_of
from fsi.lab.readings import checks
from fsi.lab.readings.checks import Columns, Ignored, SheetSource
from fsi.lab.reduction import Chart, Curve, Reduction, records
from fsi.numerics.arrays import Array, Mask

_KEYS = "area_zero_mm2", "lambda_per_MPa", "reference_area_zero_mm2", "reference_lambda_per_MPa"
_PASSES = 6
"""Gauss-Newton steps. Each gains a factor of about λP, or of the fluid's change of density with its pressure."""
_FEWEST_OF_A_KIND = 4
"""Two constants rest on each kind of row, and fewer rows leave too little to judge its own scatter by."""
_WORST_CONDITION = 1e6
_LARGEST_MISS = 0.01
"""Of the highest pressure. A row that misses by more is a mistake in the sheet, not a reading."""
_LARGEST_DISTORTION = 0.05
_NEGLIGIBLE_SHARE = 1e-7
"""Of the highest pressure. No balance resolves less, so a smaller miss makes no outlier."""
_KEYS_THAT_MAY_GO_UNUSED = tuple(
    f"{section}.{name}"
    for section in ("balance", "reference")
    for name in ("area_zero", "lambda_", "calibrated_", "repeatability")
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MercuryColumn(Reduction):
    area_zero_mm2: float
    u_area_zero_mm2: float
    u_scatter_area_zero_mm2: float
    u_common_area_zero_mm2: float
    U_area_zero_mm2: float

    lambda_per_MPa: float
    u_lambda_per_MPa: float
    u_scatter_lambda_per_MPa: float
    u_common_lambda_per_MPa: float
    U_lambda_per_MPa: float

    reference_area_zero_mm2: float
    u_reference_area_zero_mm2: float
    u_scatter_reference_area_zero_mm2: float
    u_common_reference_area_zero_mm2: float
    U_reference_area_zero_mm2: float

    reference_lambda_per_MPa: float
    u_reference_lambda_per_MPa: float
    u_scatter_reference_lambda_per_MPa: float
    u_common_reference_lambda_per_MPa: float
    U_reference_lambda_per_MPa: float

    covariance: list[list[float]]
    """Of the four, in this order."""
    degrees_of_freedom: int
    unused_keys: list[str]
    """Of the set-up."""


def mercury_column(
    sheet: SheetSource, setup: SetupSource, *, columns: Columns | None = None, ignore: Ignored = ()
) -> MercuryColumn:
    """A0 and λ of both balances, by least squares on the differences of their pressures.

    Columns: the loads of a cross-float, `column_mm` and `mercury_temperature_C`. The column is positive where the
    balance is at its foot, negative where the reference is, and 0 where the two are joined directly. A load of 0
    leaves that side open.
    """
    table, shared = (
        read_sheet(sheet, "column_mm", "reference_mass_kg", columns=columns, ignore=ignore),
        SharedInputs(),
    )
    table.require_rows(len(_KEYS) + 1)
    constants = Setup(setup, shared)
    steps = read_steps(table, constants)
    best, lengths = _first_guess(table, steps), np.array([step.column_mm for step in steps])
    scatter: tuple[Array | None, int | None] = None, None
    for _ in range(_PASSES):
        pressures, columns_MPa, terms, misses = _linearised(steps, best)
        fit = LinearFit.of(terms, misses, *scatter)
        scatter = _scatter_by_kind(fit.residuals, lengths != 0, _NEGLIGIBLE_SHARE * pressures.max())
        found = [x + change for x, change in zip(best.tolist(), fit.coefficients, strict=True)]
        best = values_of(found)
        _require_plausible(best, pressures.max())
    warn_of_constant_gas(constants)
    for side, balance in enumerate(steps[0].balances):
        warn_of_assumed_density(balance, [step.loads[side] for step in steps])

    outliers = statistics.outliers(fit.design, fit.y, fit.weights, _NEGLIGIBLE_SHARE * pressures.max())
    warnings = [
        f"Row {table.row_number(row)} is an outlier, by {1e6 * fit.residuals[row]:+.3g} Pa. It is kept in the fit."
        for row in outliers
    ]
    details = {
        "covariance": shared.covariance(found).tolist(),
        "degrees_of_freedom": fit.freedom,
        "unused_keys": constants.unused_keys(_KEYS_THAT_MAY_GO_UNUSED),
    }
    rows = records(
        column_mm=lengths,
        pressure_MPa=pressures[:, 0],
        reference_pressure_MPa=pressures[:, 1],
        column_pressure_MPa=columns_MPa,
        residual_Pa=1e6 * fit.residuals,
    )
    curves = [_areas(index, best, pressures, fit.residuals) for index in (0, 1)]
    return MercuryColumn.of(
        f"Steps against a mercury column in {table.name}",
        {"sheet": table.name, **constants.to_dict()},
        shared.estimates(**dict(zip(_KEYS, found, strict=True))),
        details,
        rows=rows,
        warnings=shared.warnings + warnings,
        charts=[Chart("Pressure (MPa)", "Effective area (mm²)", [curve]) for curve in curves],
        account=table.account(),
        files=constants.files,
    )


def _first_guess(sheet: Sheet, steps: list[Step]) -> Array:
    """With rigid balances, force/A0 − reference's force/its A0 = the column's pressure."""
    forces = np.array([[force.x for force in step.forces_N([checks.AREA_MM2[0]] * 2)] for step in steps])
    columns = np.array([step.difference_MPa([uncertain(0.1)] * 2).x for step in steps])
    _require_determined(sheet, np.column_stack([forces, forces**2]) if columns.any() else np.zeros((4, 4)))
    inverses = np.linalg.lstsq(forces * [1, -1], columns)[0]
    misses = abs(columns - forces * [1, -1] @ inverses)
    if inverses.min() <= 0 or misses.max() > _LARGEST_MISS * (abs(columns).max() + (forces * inverses).max()):
        problem = (
            "the loads do not match the column. It is positive where the balance has the higher pressure."
        )
        raise checks.in_row(sheet, int(misses.argmax()), InputError(problem))
    return np.array([1 / inverses[0], 0, 1 / inverses[1], 0])


def _linearised(steps: list[Step], constants: Array) -> tuple[Array, Array, list[Array], list[Uncertain]]:
    """Each row's two pressures, its column's, the slopes of their difference with the constants, and its miss."""
    areas, lambdas = constants[::2], constants[1::2]
    pressures: list[list[float]] = []
    columns: list[Uncertain] = []
    misses: list[Uncertain] = []
    for step in steps:
        undistorted = [
            force / area for force, area in zip(step.forces_N(areas.tolist()), areas.tolist(), strict=True)
        ]
        both = [
            2 * p / (1 + sqrt(1 + 4 * lambda_ * p))
            for p, lambda_ in zip(undistorted, lambdas.tolist(), strict=True)
        ]
        columns.append(step.difference_MPa(both))
        misses.append(columns[-1] - (both[0] - both[1]))
        pressures.append([p.x for p in both])
    p = np.array(pressures)
    # From P (1 + λP) = force/A0. The reference's pressure counts negative.
    factor = np.array([-1, 1]) * p / (1 + 2 * lambdas * p)
    by_area, by_lambda = factor * (1 + lambdas * p) / areas, factor * p
    return p, values_of(columns), [by_area[:, 0], by_lambda[:, 0], by_area[:, 1], by_lambda[:, 1]], misses


def _scatter_by_kind(
    residuals: Array, has_column: Mask, negligible: float
) -> tuple[Array | None, int | None]:
    """Each row's uncertainty, and its degrees of freedom: a direct comparison scatters less than a column."""
    kinds = has_column, ~has_column
    if min(kind.sum() for kind in kinds) < _FEWEST_OF_A_KIND:
        return None, None
    deviations = [np.sqrt((residuals[kind] ** 2).sum() / (kind.sum() - 2)) for kind in kinds]
    return np.where(has_column, *deviations).clip(min=1e-3 * negligible), int(has_column.sum()) - 2


def _require_determined(sheet: Sheet, design: Array) -> None:
    sizes = np.linalg.norm(design, axis=0)
    if not sizes.all() or np.linalg.cond(design / sizes) > _WORST_CONDITION:
        raise InputError(
            f"{sheet.name} cannot determine both balances. It needs steps with the column at several pressures, and "
            "between them either direct comparisons (column_mm = 0) or steps with the balances exchanged."
        )


def _require_plausible(constants: Array, highest_MPa: float) -> None:
    if constants[::2].min() <= 0 or abs(constants[1::2]).max() * highest_MPa > _LARGEST_DISTORTION:
        raise NoSolutionError("The steps give no plausible areas. Check the loads and the columns' signs.")


def _areas(side: int, constants: Array, pressures: Array, residuals: Array) -> Curve:
    """The area that each row gives one balance, from the other's pressure and the column."""
    area_zero, lambda_ = constants[2 * side : 2 * side + 2]
    loaded = pressures[:, side] > 0
    p, ends = pressures[loaded, side], np.array([0, pressures[:, side].max()])
    fitted = area_zero * (1 + lambda_ * p)
    measured = fitted * p / (p + (-1) ** side * residuals[loaded])
    label = ("balance", "reference")[side]
    return Curve(p, measured, fitted, (ends, area_zero * (1 + lambda_ * ends)), label=label)
