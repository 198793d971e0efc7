"""What a cross-float's residuals show, in words and in charts."""

from itertools import combinations
from typing import Any

import numpy as np

from fsi.files.sheets.sheet import Sheet
from fsi.lab.areas.fits import AreaFit
from fsi.lab.areas.repeats import Repeats
from fsi.lab.gum import statistics
from fsi.lab.gum.estimate import Estimate
from fsi.lab.reduction import Chart, Curve
from fsi.numerics.arrays import Indices

_NOUNS = {"mean": "mean", "line": "line", "tare": "line", "quadratic": "parabola"}
_FEW_DEGREES_OF_FREEDOM = 2
"""In benchmarks/cross_floats.py, intervals are short with 2 degrees of freedom, and right with 3."""


def warnings(sheet: Sheet, fit: AreaFit, outliers: Indices, compared: list[dict[str, Any]]) -> list[str]:
    """The warnings of outliers, of curved areas, and of a fit that the residuals do not support."""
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


def interval_warnings(fit: AreaFit, area_zero: Estimate, compared: list[dict[str, Any]]) -> list[str]:
    """The warnings that U is too small: other fits are as good but disagree, or too few rows remain."""
    found, freedom = _disagreements(fit, area_zero.expanded, compared), fit.linear.freedom
    if freedom <= _FEW_DEGREES_OF_FREEDOM and fit.linear.u_y is None:
        found.append(
            f"The {len(fit.linear.y)} rows leave the fit '{fit.name}' only {freedom} "
            f"{'degree' if freedom == 1 else 'degrees'} of freedom. With so few rows, U is known to be too small where "
            "their scatter is combined with other uncertainties: with 2, a 95 % interval held the truth in 92.5 % "
            "of simulated series. Measure more rows, or give each row its uncertainty."
        )
    return found


def _disagreements(fit: AreaFit, expanded_mm2: float, compared: list[dict[str, Any]]) -> list[str]:
    """The warnings of pairs of supported fits whose A0 differ by more than U.

    Only A0 compares: the mean has no λ, and a parabola's λ is its slope at zero pressure.
    """
    areas = {row["fit"]: row["area_zero_mm2"] for row in compared if row["supported"]}
    pairs = [pair for pair in combinations(areas, 2) if fit.name in pair or fit.name not in areas]
    return [
        f"The residuals support both the fit '{first}' and the fit '{second}', but their A0 differ by "
        f"{difference:.2g} mm², which is more than U = {expanded_mm2:.2g} mm². U does not cover the choice of the "
        "fit. Measure at lower pressures too, or add the difference to the uncertainty."
        for first, second in pairs
        if (difference := abs(areas[first] - areas[second])) > max(expanded_mm2, fit.negligible_mm2)
    ]


def charts(
    fit: AreaFit, outliers: Indices, repeats: Repeats, over_range: list[dict[str, float]]
) -> list[Chart]:
    """The chart of the areas, with rising and falling pressures apart, and the fit's expanded uncertainty."""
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
