"""The warnings that a cross-float's U is too small, and the readings that its report shows."""

import numpy as np
import pytest

import fsi

from helpers import close
from lab.made_up import TRUTHS, bench, cross_float_sheet

FOR_A_TARE = {"gravity_m_s2": 9.81, "air_density_kg_m3": 1.2}


def warnings(pressures, areas, fit, **columns):
    sheet = {"pressure_MPa": pressures, "area_mm2": areas, **columns}
    setup = {"reference.area_zero_mm2": (100, 1e-4)} | (FOR_A_TARE if fit == "tare" else {})
    return " ".join(fsi.lab.cross_float(sheet, setup, fit=fit).warnings)


@pytest.mark.parametrize("fit", ["tare", "quadratic", "line"])
def test_a_tare_and_a_bend_that_fit_equally_well_are_warned_of(fit):
    """Over a short range, 1/P and P² bend alike, but they extrapolate to very different areas at zero pressure."""
    p = np.linspace(60, 100, 20)
    areas = 50 * (1 + 8e-7 * p - 0.01 / p) * np.random.default_rng(1).normal(1, 1e-6, 20)
    assert "both the fit 'tare' and the fit 'quadratic', but their A0 differ" in warnings(p, areas, fit)


def test_fits_that_agree_are_not():
    p = np.linspace(5, 100, 20)
    assert (
        warnings(p, 50 * (1 + 8e-7 * p + 1e-6 * (-1) ** (np.arange(20) // 2 + np.arange(20))), "line") == ""
    )


@pytest.mark.parametrize(
    ("count", "fit", "weighted", "is_short"),
    [(5, "tare", False, True), (4, "line", False, True), (5, "line", False, False), (5, "tare", True, False)],
)
def test_few_rows_are_warned_of(count, fit, weighted, is_short):
    p = np.linspace(20, 200, count)
    areas = np.random.default_rng(0).normal(50 * (1 + 8e-7 * p), 1e-4)
    own = {"u_area_mm2": [1e-4] * count} if weighted else {}
    assert ("only 2 degrees of freedom" in warnings(p, areas, fit, **own)) == is_short


def test_the_result_carries_the_readings_and_the_masses():
    sheet = cross_float_sheet(TRUTHS["line"], [5, 10, 15])
    pieces = {
        "piece": ["A", "B", "C", "spare"],
        "mass_kg": [25.0, 25.001, 25.002, 1],
        "u_mass_kg": [1e-5] * 4,
    }
    totals = sheet.pop("mass_kg")
    trims = totals - np.cumsum(pieces["mass_kg"][:3])
    sheet |= {"pieces": ["A", "A+B", "A+B+C"], "Trim mass (g)": 1e3 * trims}
    found = fsi.lab.cross_float(sheet, bench() | {"balance.mass_set": pieces}).to_dict()
    assert found["readings"][1] == {
        "row": 2,
        "reference_mass_kg": sheet["reference_mass_kg"][1],
        "reference_temperature_C": sheet["reference_temperature_C"][1],
        "pieces": "A + B",
        "trim_mass_kg": close(trims[1], rel=1e-12),
        "total_mass_kg": close(totals[1], rel=1e-12),
        "temperature_C": sheet["temperature_C"][1],
    }
    used = [(row["piece"], row["mass_kg"], row["density_kg_m3"]) for row in found["masses_used"]]
    assert used == [("A", 25.0, 7800), ("B", 25.001, 7800), ("C", 25.002, 7800)]
