"""A cross-float: A0 and λ of a balance, from its areas at pressures set by a reference (thesis section 2.4)."""

from dataclasses import replace

import numpy as np

from fsi.errors import InputError, suggest
from fsi.files.sheets.sheet import read_sheet
from fsi.lab.areas import fits, verdicts
from fsi.lab.areas.calibration import calibrated_setup
from fsi.lab.areas.constants import reported_constants, saved_constants, saved_settings
from fsi.lab.areas.corrected import corrected_areas
from fsi.lab.areas.equilibria import Equilibria
from fsi.lab.areas.fits import FITS, AreaFit
from fsi.lab.areas.over_range import normalised_error, over_range, simulated_estimates
from fsi.lab.areas.repeats import Repeats
from fsi.lab.areas.result import CrossFloat as CrossFloat
from fsi.lab.bench.keys import AREA_CONSTANTS
from fsi.lab.bench.loads import LOAD_KEYS
from fsi.lab.bench.pressure_equation import Balance
from fsi.lab.bench.raw_readings import masses_used, raw_readings
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.gum.shared_inputs import SharedInputs, correlations_of
from fsi.lab.gum.uncertain import values_of
from fsi.lab.readings import checks
from fsi.lab.readings.checks import Columns, Ignored, SheetSource
from fsi.lab.reduction import records
from fsi.text.progress import still_working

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


@still_working("Cross-float")
def cross_float(
    sheet: SheetSource,
    setup: SetupSource | None = None,
    *,
    fit: str = "line",
    columns: Columns | None = None,
    ignore: Ignored = (),
) -> CrossFloat:
    """Find a balance's area at zero pressure A0 and its distortion coefficient λ, from a comparison with a reference.

    Parameters
    ----------
    sheet : path, DataFrame or mapping of columns
        Either areas: `pressure_MPa`, `area_mm2` and perhaps `u_area_mm2`. Or the loads of both balances: `mass_kg` or
        `pieces`, and `temperature_C`, each also with the prefix `reference_`.
    setup : path or mapping, optional
        The constants of the bench and of both balances. Loads need it. For areas, it gives the reference's uncertainty.
    fit : {"line", "mean", "tare", "quadratic"}, optional
        The area as a function of the pressure: a line, a constant, a line with an unknown tare, or a parabola.
    columns : mapping, optional
        The header to read for a key, where the sheet leaves a doubt.
    ignore : str or sequence of str, optional
        The headers of columns that do not matter.

    Returns
    -------
    CrossFloat
        With `area_zero_mm2`, `lambda_per_MPa` and their `covariance`. Its `save` writes the calibration.

    Raises
    ------
    InputError
        If the sheet or the set-up cannot be used, or the sheet has too few pressures for the fit.
    NoSolutionError
        If a simulated unit of the set-up has no solution at a pressure.

    Examples
    --------
    >>> import fsi
    >>> areas = {"pressure_MPa": [20, 40, 60, 80, 100], "area_mm2": [50.0008, 50.0017, 50.0023, 50.0032, 50.004]}
    >>> found = fsi.lab.cross_float(areas, {"reference.area_zero_mm2": "196.1±4e-4"})
    >>> f"{found.area_zero_mm2:.4f} mm², {found.lambda_per_MPa:.1e} per MPa"
    '50.0000 mm², 7.9e-07 per MPa'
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
    points, tare_kg, ratio = corrected_areas(table, fit, balance, has_loads)
    found, repeats = AreaFit.through(fit, points), Repeats.read(table, values_of(points.pressures_MPa))

    results = reported_constants(table, found, balance, tare_kg, ratio)
    to_save = saved_constants(results, balance, ratio)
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
        + verdicts.interval_warnings(found, estimates["area_zero_mm2"], compared)
        + repeats.warnings(found),
        charts=verdicts.charts(found, outliers, repeats, details["over_range"]),
        account=table.account(),
        files=constants.files,
    )
    return replace(
        result,
        setup=calibrated_setup(
            constants, to_save, linear.scatter_freedom, saved_settings(found, balance, ratio)
        ),
        readings=raw_readings(table, points.loads),
        masses_used=masses_used(points.loads),
    )


def _unused_keys(setup: Setup, points: Equilibria) -> list[str]:
    without_effect = [] if points.jacket_ratios.any() else ["balance.jacket_coefficient_per_MPa"]
    if not points.loads:  # given areas take only the uncertainties of the reference's constants
        names = [f"reference.{name}" for name in AREA_CONSTANTS]
        without_effect += [name for name in names if name in setup.shared and not setup.get(name).u]
    return setup.unused_keys((*_KEYS_THAT_MAY_GO_UNUSED, *without_effect), without_effect)
