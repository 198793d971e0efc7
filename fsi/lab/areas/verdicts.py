"""What a cross-float's residuals show, in words and in charts."""

from typing import Any

import numpy as np

from fsi.files.sheets.sheet import Sheet
from fsi.lab.areas.fits import AreaFit
from fsi.lab.areas.repeats import Repeats
from fsi.lab.gum import statistics
from fsi.lab.reduction import Chart, Curve
from fsi.numerics.arrays import Indices

_NOUNS = {"mean": "mean", "line": "line", "tare": "line", "quadratic": "parabola"}


def warnings(sheet: Sheet, fit: AreaFit, outliers: Indices, compared: list[dict[str, Any]]) -> list[str]:
    linear, noun = fit.linear, _NOUNS[fit.name]
    found = [
        f"Row {sheet.row_number(row)} is an outlier, {1e6 * linear.residuals[row] / fit.area_zero_mm2.x:+.1f} ppm "
        f"from the {noun}. It is kept in the fit."
        for row in outliers
    ]
    if fit.name == "line" and statistics.is_curved(
        fit.pressures_MPa, linear.y, linear.weights, fit.negligible_mm2
    ):
        found.append("The areas are curved in pressure: λ is a mean over their range, and A0 may be biased.")
    if linear.chi_squared is not None:
        found += statistics.misfit_warnings(noun, linear.chi_squared, linear.freedom)
    supported = {row["fit"]: row["supported"] for row in compared}
    if supported[fit.name] is False:
        better = " and ".join(f"'{name}'" for name, is_supported in supported.items() if is_supported)
        found.append(
            f"The residuals do not support the fit '{fit.name}'. They support {better or 'no other'}."
        )
    return found


def charts(
    fit: AreaFit, outliers: Indices, repeats: Repeats, over_range: list[dict[str, float]]
) -> list[Chart]:
    """The areas, with rising and falling pressures apart, and the fit's expanded uncertainty about it."""
    linear, x = fit.linear, fit.pressures_MPa
    smooth = np.linspace(0, x.max())
    terms = [fit.coefficient(term).x for term in ("bend", "slope", "constant")]
    line, labels = (
        (smooth, np.polyval(terms, smooth).astype(float)),
        np.array(repeats.directions or [""] * len(x)),
    )
    curves = []
    for label in dict.fromkeys(labels.tolist()):
        rows = np.flatnonzero(labels == label)
        u = None if linear.u_y is None else linear.u_y[rows]
        fitted, flagged = (linear.y - linear.residuals)[rows], np.flatnonzero(np.isin(rows, outliers))
        curves.append(Curve(x[rows], linear.y[rows], fitted, line, u, flagged, label))
    band = np.array([[row["pressure_MPa"], row["area_mm2"], row["U_area_mm2"]] for row in over_range])
    return [Chart("Pressure (MPa)", "Effective area (mm²)", curves, band=band)]
