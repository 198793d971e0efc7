"""The fits of a cross-float's areas, and which of them the residuals support."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fsi.errors import InputError
from fsi.files.sheets.sheet import Sheet
from fsi.lab.areas.equilibria import Equilibria
from fsi.lab.gum import statistics
from fsi.lab.gum.least_squares import LinearFit, Readings
from fsi.lab.gum.uncertain import Uncertain, uncertain, values_of
from fsi.lab.readings import checks
from fsi.numerics.arrays import Array, Indices

FITS = {
    "mean": ("constant",),
    "line": ("constant", "slope"),
    "tare": ("constant", "slope", "tare"),
    "quadratic": ("constant", "slope", "bend"),
}
"""The terms of each: area = A0 + A0 λ P + A0 λ2 P² − tare · area per kg."""
NEGLIGIBLE_SHARE = 1e-7
"""Of the area. No cross-float resolves less, so a smaller miss is neither an outlier nor a bend."""


@dataclass(frozen=True, eq=False)
class AreaFit:
    """One of the `FITS` through a cross-float's areas."""

    name: str
    points: Equilibria
    linear: LinearFit

    @classmethod
    def through(cls, name: str, points: Equilibria) -> "AreaFit":
        linear = LinearFit.of(
            [_term(points, term) for term in FITS[name]], points.areas_mm2, points.u_areas_mm2
        )
        return cls(name, points, linear)

    def coefficient(self, term: str) -> Uncertain:
        """The coefficient of a term. It is exactly 0 if this fit lacks the term."""
        return dict(zip(FITS[self.name], self.linear.coefficients, strict=True)).get(term, uncertain(0))

    @property
    def area_zero_mm2(self) -> Uncertain:
        return self.coefficient("constant")

    @property
    def lambda_per_MPa(self) -> Uncertain:
        return self.coefficient("slope") / self.area_zero_mm2

    @property
    def pressures_MPa(self) -> Array:
        return values_of(self.points.pressures_MPa)

    @property
    def negligible_mm2(self) -> float:
        return NEGLIGIBLE_SHARE * self.area_zero_mm2.x

    @property
    def repeatability(self) -> float:
        """The relative standard deviation of one equilibrium, from the residuals."""
        return self.linear.residual_deviation / self.area_zero_mm2.x

    def area_mm2(self, pressure_MPa: float) -> Uncertain:
        slope = self.coefficient("slope") + self.coefficient("bend") * pressure_MPa
        return self.area_zero_mm2 + slope * pressure_MPa

    def outliers(self) -> Indices:
        return statistics.outliers(
            self.linear.design, self.linear.y, self.linear.weights, self.negligible_mm2
        )


def require_enough(sheet: Sheet, key: str, name: str, pressures_MPa: Array) -> None:
    """Refuse a sheet with too few distinct pressures for this fit."""
    needed, count = len(FITS[name]), checks.nominal_levels(pressures_MPa).max() + 1
    if count < needed:
        found = f"all rows are at {pressures_MPa[0]:.4g}" if count == 1 else f"it has only {count} pressures"
        raise InputError(
            f"{sheet.name}, column '{key}': {found}, and the fit '{name}' needs {needed} distinct pressures. "
            "Measure at more, or choose a simpler fit."
        )


def at_one_ratio(name: str, points: Equilibria, ratio: float, coefficient: Uncertain) -> Equilibria:
    """The areas brought from each row's jacket ratio k to one ratio, by adding A0 n_j (k − ratio) P."""
    shares = [
        coefficient * (k - ratio) * p
        for k, p in zip(points.jacket_ratios.tolist(), points.pressures_MPa, strict=True)
    ]
    terms = [[1 - share for share in shares], *(_term(points, term) for term in FITS[name][1:])]
    fit = LinearFit.of(terms, points.areas_mm2, points.u_areas_mm2)
    areas = [area + fit.coefficients[0] * share for area, share in zip(points.areas_mm2, shares, strict=True)]
    return replace(points, areas_mm2=areas)


def comparison(points: Equilibria, tare_kg: float) -> list[dict[str, Any]]:
    """The table of all fits that the pressures allow. The areas include `tare_kg`, which is taken off again.

    `supported` is False if one more term gains more than chance allows, or if χ² is too large for the rows'
    uncertainties. It is None if the rows are too few to tell.
    """
    p, per_kg = values_of(points.pressures_MPa), values_of(points.areas_per_kg)
    terms = {"constant": np.ones(len(p)), "slope": p, "tare": -per_kg, "bend": p * p}
    areas = values_of(points.areas_mm2) - tare_kg * per_kg
    levels = checks.nominal_levels(p).max() + 1
    most_terms, negligible = min(levels, len(areas) - 1), NEGLIGIBLE_SHARE * areas.mean()
    rows = []
    for name, own in FITS.items():
        if len(own) > most_terms:
            continue
        fit = LinearFit.of([terms[term] for term in own], areas, points.u_areas_mm2)
        others = [term for term in terms if term not in own and len(own) < most_terms]
        doubts = [
            statistics.fits_better(
                np.column_stack([fit.design, terms[term]]), fit.design, areas, fit.weights, negligible
            )
            for term in others
        ]
        if fit.chi_squared is not None:
            doubts.append(statistics.is_misfit(fit.chi_squared, fit.freedom))
        area_zero, slope = fit.coefficients[0].x, fit.coefficients[1].x if "slope" in own else 0.0
        rows.append(
            {
                "fit": name,
                "area_zero_mm2": area_zero,
                "lambda_per_MPa": slope / area_zero,
                "residual_deviation_mm2": fit.residual_deviation,
                "chi_squared": fit.chi_squared,
                "degrees_of_freedom": fit.freedom,
                "supported": not any(doubts) if doubts else None,
            }
        )
    return rows


def _term(points: Equilibria, name: str) -> Readings:
    if name == "constant":
        return np.ones(len(points.areas_mm2))
    if name == "tare":
        return [-area for area in points.areas_per_kg]
    return points.pressures_MPa if name == "slope" else [p * p for p in points.pressures_MPa]
