"""A cross-float: A0 and λ of a balance, from its areas at pressures set by a reference (thesis section 2.4)."""

from dataclasses import replace

import numpy as np

from fsi.errors import InputError, suggest
from fsi.files.sheets.sheet import Sheet, read_sheet
from fsi.lab.areas import equilibria, fits, verdicts
from fsi.lab.areas.calibration import calibrated_setup
from fsi.lab.areas.equilibria import Equilibria
from fsi.lab.areas.fits import FITS, AreaFit
from fsi.lab.areas.over_range import normalised_error, over_range, simulated_estimates
from fsi.lab.areas.readings import masses_used, raw_readings
from fsi.lab.areas.repeats import Repeats
from fsi.lab.areas.result import CrossFloat as CrossFloat
from fsi.lab.bench.keys import AREA_CONSTANTS
from fsi.lab.bench.loads import LOAD_KEYS
from fsi.lab.bench.pressure_equation import Balance
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.gum.shared_inputs import SharedInputs, correlations_of
from fsi.lab.gum.uncertain import Uncertain, values_of
from fsi.lab.readings import checks
from fsi.lab.readings.checks import Columns, Ignored, SheetSource
from fsi.lab.reduction import records
from fsi.numerics.arrays import Array

_FARTHEST_SHARE = 0.02
"""An area this far from the others is a mistake in the sheet, not a reading."""
_KEYS_THAT_MAY_GO_UNUSED = (
    "balance.area_zero_mm2",  # these are measured here
    "balance.lambda_",
    "balance.calibrated_",
    "balance.repeatability",
    "reference.repeatability",  # the residuals hold it
    "balance.mass_set",  # beside masses; it goes into the saved set-up
    "reference.lambda_per_MPa",  # beside the free one
    "mercury_",  # one file may describe the whole bench
    "column_factor",
)


def cross_float(
    sheet: SheetSource,
    setup: SetupSource | None = None,
    *,
    fit: str = "line",
    columns: Columns | None = None,
    ignore: Ignored = (),
) -> CrossFloat:
    """`area_zero_mm2` and `lambda_per_MPa`, with their `covariance`. `fit` is line, mean, tare or quadratic.

    The sheet has `pressure_MPa` and `area_mm2`, which `u_area_mm2` weights; or else `reference_mass_kg`,
    `reference_temperature_C`, `mass_kg` and `temperature_C`, which need a set-up with both balances' constants.
    """
    if not isinstance(fit, str) or fit not in FITS:
        raise InputError(f"The fit {fit!r} is unknown. {suggest(str(fit), FITS)}")
    table = read_sheet(
        sheet, "area_mm2", "pressure_MPa", "reference_mass_kg", *LOAD_KEYS, columns=columns, ignore=ignore
    )
    table.require_rows(len(FITS[fit]) + 1)
    checks.require_one_unit(table)
    shared = SharedInputs()
    constants = Setup(setup, shared)
    balance = Balance(constants, "balance")
    has_loads = not table.has("area_mm2") and any(map(table.has, [*LOAD_KEYS, "reference_mass_kg"]))
    source = "loads" if has_loads else "areas"
    points, tare_kg, ratio = _points(table, fit, balance, has_loads)
    found, repeats = AreaFit.through(fit, points), Repeats.read(table, values_of(points.pressures_MPa))

    results = _constants(table, found, balance, tare_kg, ratio)
    to_save = _for_the_setup(results, balance, ratio)
    if (hysteresis := repeats.hysteresis_mm2(found)) is not None:
        results["hysteresis_mm2"] = hysteresis
    estimates = shared.estimates(**results)
    if "unit" in balance:
        estimates |= simulated_estimates(shared, found, balance.law.simulated, ratio)
    if "reference.unit" not in constants and not constants.get("reference.area_zero_mm2").u:
        shared.warn(
            "The uncertainty leaves out the reference's. Give it in the set-up: reference.area_zero_mm2=VALUE±U."
        )

    linear, compared = found.linear, fits.comparison(points, tare_kg)
    covariance = shared.covariance([found.area_zero_mm2, found.lambda_per_MPa])
    details = {
        "fit": fit,
        "supported_fits": [row["fit"] for row in compared if row["supported"]],
        "covariance": covariance.tolist(),
        "correlation": float(correlations_of(covariance)[0, 1]),
        "chi_squared": linear.chi_squared,
        "degrees_of_freedom": linear.freedom,
        "repeatability": found.repeatability,
        "jacket_ratio": ratio if points.jacket_ratios.any() else None,
        "normalised_error_area_zero": normalised_error(
            estimates["area_zero_mm2"], estimates.get("area_zero_simulated_mm2")
        ),
        "normalised_error_lambda": normalised_error(
            estimates["lambda_per_MPa"], estimates.get("lambda_simulated_per_MPa")
        ),
        "over_range": over_range(shared, found),
        "fits": compared,
        "series": repeats.summary(found),
        "unused_keys": _unused_keys(constants, points),
    }
    outliers, weights = found.outliers(), {} if linear.u_y is None else {"u_area_mm2": linear.u_y}
    result = CrossFloat.of(
        f"Cross-float from the {source} in {table.name}",
        {"sheet": table.name, "source": source, "fit": fit, **constants.to_dict()},
        estimates,
        details,
        rows=records(
            pressure_MPa=found.pressures_MPa,
            area_mm2=linear.y,
            **weights,
            residual_mm2=linear.residuals,
            outlier=np.isin(np.arange(len(table)), outliers),
            **repeats.columns(),
        ),
        warnings=shared.warnings
        + verdicts.warnings(table, found, outliers, compared)
        + verdicts.interval_warnings(found, estimates, compared)
        + repeats.warnings(found),
        charts=verdicts.charts(found, outliers, repeats, details["over_range"]),
        account=table.account(),
        files=constants.files,
    )
    settings = {"repeatability": found.repeatability, "calibrated_to_MPa": float(found.pressures_MPa.max())}
    if ratio and "jacket_coefficient_per_MPa" not in balance:
        settings["calibrated_jacket_ratio"] = ratio
    if (
        "unit" in balance
        and "meniscus_length_mm" not in balance
        and (length := balance.law.simulated.meniscus_length_mm)
    ):
        settings["meniscus_length_mm"] = length
    return replace(
        result,
        setup=calibrated_setup(constants, to_save, linear.scatter_freedom, settings),
        readings=raw_readings(table, points.loads),
        masses_used=masses_used(points.loads),
    )


def _points(sheet: Sheet, fit: str, balance: Balance, has_loads: bool) -> tuple[Equilibria, float, float]:
    """The areas to fit, the tare that was added to get them, and the jacket ratio at which they hold."""
    read = equilibria.from_loads if has_loads else equilibria.from_areas
    reference, tare_kg = Balance(balance.setup, "reference"), 0.0
    points = read(sheet, reference, balance, tare_kg if fit == "tare" else None)
    fits.require_enough(
        sheet, "mass_kg" if has_loads else "pressure_MPa", fit, values_of(points.pressures_MPa)
    )
    if fit == "tare":  # a first value, so that the areas are the true ones and the meniscus has its length
        tare_kg = AreaFit.through(fit, points).coefficient("tare").x
        points = read(sheet, reference, balance, tare_kg)
    _require_alike(sheet, values_of(points.areas_mm2))

    has_several = np.ptp(points.jacket_ratios) > checks.SAME_NOMINAL
    ratio = 0.0 if has_several else float(np.median(points.jacket_ratios))
    if has_several and "jacket_coefficient_per_MPa" not in balance:
        raise InputError(
            f"{sheet.name}, column 'jacket_ratio': one line needs one ratio. Keep one, or give "
            "balance.jacket_coefficient_per_MPa."
        )
    if np.ptp(points.jacket_ratios) and "jacket_coefficient_per_MPa" in balance:
        points = fits.at_one_ratio(fit, points, ratio, balance.get("jacket_coefficient_per_MPa"))
    return points, tare_kg, ratio


def _unused_keys(setup: Setup, points: Equilibria) -> list[str]:
    without_effect = [] if points.jacket_ratios.any() else ["balance.jacket_coefficient_per_MPa"]
    if not points.loads:  # given areas take only the uncertainties of the reference's constants
        names = [f"reference.{name}" for name in AREA_CONSTANTS]
        without_effect += [name for name in names if name in setup.shared and not setup.get(name).u]
    return setup.unused_keys((*_KEYS_THAT_MAY_GO_UNUSED, *without_effect), without_effect)


def _require_alike(sheet: Sheet, areas: Array) -> None:
    shares = abs(areas / areas.mean() - 1)
    if shares.max() > _FARTHEST_SHARE:
        row = int(shares.argmax())
        problem = (
            f"the area is {areas[row]:.6g} mm², far from the others. "
            "Check it, or choose the fit 'tare' if every load lacks one mass."
        )
        raise checks.in_row(sheet, row, InputError(problem))


def _constants(
    sheet: Sheet, fit: AreaFit, balance: Balance, tare_kg: float, ratio: float
) -> dict[str, Uncertain]:
    results = {"area_zero_mm2": fit.area_zero_mm2, "lambda_per_MPa": fit.lambda_per_MPa}
    if fit.name == "quadratic":
        results["lambda_quadratic_per_MPa2"] = fit.coefficient("bend") / fit.area_zero_mm2
    if fit.name == "tare":
        results["tare_kg"] = tare_kg + fit.coefficient("tare")
        if "balance.tare_kg" in balance.setup.shared and "tare_kg" not in sheet.ledger.used:
            results["tare_kg"] += balance.get("tare_kg")  # the whole tare, which can replace the set-up's
    if fit.points.jacket_ratios.any() and "jacket_coefficient_per_MPa" in balance:
        results["lambda_free_per_MPa"] = fit.lambda_per_MPa + ratio * balance.get(
            "jacket_coefficient_per_MPa"
        )
    elif fit.points.jacket_ratios.any():
        balance.setup.warn(
            f"lambda_per_MPa is the net λ at a jacket ratio of {ratio:.4g}, so it must not stand beside a jacket "
            "coefficient in a set-up. Give balance.jacket_coefficient_per_MPa here to get lambda_free_per_MPa."
        )
    return results


def _for_the_setup(results: dict[str, Uncertain], balance: Balance, ratio: float) -> dict[str, Uncertain]:
    """Beside a jacket coefficient, λ is saved as the free one. The two are correlated, as one came from the other."""
    saved = dict(results)
    if "jacket_coefficient_per_MPa" in balance:
        coefficient = balance.get("jacket_coefficient_per_MPa")
        saved["lambda_free_per_MPa"] = saved.pop("lambda_per_MPa") + ratio * coefficient
        saved["jacket_coefficient_per_MPa"] = coefficient
    if (
        "unit" in balance
        and "expansion_per_C" not in balance
        and (of_case := balance.law.simulated.expansion_per_C()).x
    ):
        saved["expansion_per_C"] = of_case
    return saved
