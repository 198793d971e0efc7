"""The pressure equation and the cross-float."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import fsi

from helpers import PUBLISHED, close, run, write_sheet

BENCH = {"gravity_m_s2": 9.8093, "air_density_kg_m3": 1.18, "surface_tension_N_m": 0.031}
BENCH |= {"head_mm": 120, "fluid_density_kg_m3": 915}
LARGE = {"area_zero_mm2": 196.1, "lambda_per_MPa": 9e-7, "expansion_per_C": 9e-6, "mass_density_kg_m3": 7920}
SMALL = {
    "area_zero_mm2": 50.272,
    "lambda_per_MPa": 7.9e-7,
    "expansion_per_C": 1.6e-5,
    "mass_density_kg_m3": 7800,
}


def mass_for(pressure, t, balance):
    area = (
        balance["area_zero_mm2"]
        * (1 + balance["lambda_per_MPa"] * pressure)
        * (1 + balance["expansion_per_C"] * (t - 20))
    )
    meniscus = math.pi * 2e-3 * math.sqrt(balance["area_zero_mm2"] / math.pi) * 0.031
    return (pressure * area - meniscus) / (9.8093 * (1 - 1.18 / balance["mass_density_kg_m3"]))


HEAD_MPA = (915 - 1.18) * 9.8093 * 0.12e-6


def test_air_density():
    assert fsi.lab.air_density_kg_m3() == close(1.199314, abs=5e-7)
    with pytest.raises(fsi.InputError, match="air_pressure_kPa"):
        fsi.lab.air_density_kg_m3(20, 101325, 50)


def test_the_pressure_equation_with_every_term():
    balance = {**SMALL, "jacket_coefficient_per_MPa": 3.2e-6}
    jacketed = {**SMALL, "lambda_per_MPa": 7.9e-7 - 0.25 * 3.2e-6}
    expected = brentq(lambda p: mass_for(p, 23, jacketed) - 1000, 1, 500, xtol=1e-13) + HEAD_MPA
    assert fsi.lab.pressure({**BENCH, "balance": balance}, 1000, 23, 0.25).pressure_MPa == close(
        expected, rel=1e-13
    )


def test_the_budget_of_thesis_table_2_27(tmp_path):
    (tmp_path / "bench.toml").write_text(
        """
        format = 1
        gravity_m_s2 = { value = 9.8093, u = 9.8e-7 }
        air_density_kg_m3 = "1.2 +- 6.9e-3"
        head_mm = [0, 0.058]
        fluid_density_kg_m3 = 945
        [balance]
        area_zero_mm2 = { value = 196.09961, u = 9e-4 }
        lambda_per_MPa = { value = 9e-7, u = 6.5e-8 }
        expansion_per_C = { value = 9e-6, u = 1.8e-7 }
        mass_density_kg_m3 = { value = 7920, u = 20 }
        tilt_rad = { value = 5.6e-4, u = 3.4e-4 }
        """
    )
    found = run(
        "pressure",
        "--setup",
        "bench.toml",
        "--mass",
        "1008.7+-4.8e-4",
        "--temperature",
        "21±0.12",
        "--json",
        "--out",
        "out",
    ).json
    relative = {
        name: abs(u) / found["pressure_MPa"] for name, u in found["contributions"]["pressure_MPa"].items()
    }
    printed = {"mass_kg": 4.7e-7, "gravity_m_s2": 1e-7, "air_density_kg_m3": 8.7e-7, "temperature_C": 1.1e-6}
    printed |= {
        "balance.mass_density_kg_m3": 3.8e-7,
        "balance.area_zero_mm2": 4.6e-6,
        "balance.tilt_rad": 1.9e-7,
    }
    printed |= {
        "balance.lambda_per_MPa": 6.5e-8 * 50.4,
        "balance.expansion_per_C": 1.8e-7,
        "head_mm": 0.54 / 50.4e6,
    }
    assert relative == close(printed, rel=0.02)
    assert found["u_pressure_MPa"] / found["pressure_MPa"] == close(math.hypot(*relative.values()), rel=1e-12)


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"balance": SMALL}, "lacks 'gravity_m_s2'"),
        ({**BENCH, "balance": SMALL, "gravity": 9.8}, "Did you mean 'gravity_m_s2'"),
        ({**BENCH, **SMALL}, "balance.area_zero_mm2"),
        ({**BENCH, "balance": {**SMALL, "lambda_per_MPa": 7.9}}, "outside the range"),
        ({**BENCH, "balance": SMALL, "air_temperature_C": 21}, "either air_density_kg_m3"),
        ({**BENCH, "balance": SMALL, "head_mm": "12 cm"}, "must be a number"),
    ],
)
def test_bad_setups(setup, words):
    with pytest.raises(fsi.InputError, match=words):
        fsi.lab.pressure(setup, 100, 20)


def loads(count=10):
    pressures, random = np.linspace(5, 50, count), np.random.default_rng(0)
    cool, warm = random.uniform(19, 21, count), random.uniform(20, 23, count)
    return {
        "reference_mass_kg": mass_for(pressures, cool, LARGE),
        "reference_temperature_C": cool,
        "mass_kg": mass_for(pressures + HEAD_MPA, warm, SMALL) - 0.6,
        "temperature_C": warm,
    }


def setup_with(**reference):
    balance = {"expansion_per_C": 1.6e-5, "mass_density_kg_m3": 7800, "tare_kg": 0.6}
    return {**BENCH, "reference": LARGE | reference, "balance": balance}


def test_raw_loads_give_the_known_constants():
    found = fsi.lab.cross_float(loads(), setup_with())
    assert (found.area_zero_mm2, found.lambda_per_MPa) == (close(50.272, rel=1e-9), close(7.9e-7, rel=1e-4))


def test_the_references_uncertainty_does_not_average_away():
    for count in (5, 200):
        found = fsi.lab.cross_float(
            loads(count), setup_with(area_zero_mm2=(196.1, 1e-3), lambda_per_MPa=(9e-7, 5e-8))
        )
        assert found.u_common_area_zero_mm2 == close(50.272 * 1e-3 / 196.1, rel=1e-3)
        assert found.u_lambda_per_MPa == close(5e-8, rel=1e-3)
        assert found.u_scatter_area_zero_mm2 < 1e-7


def test_air_readings_in_the_sheet_replace_the_set_ups():
    air = {"air_temperature_C": 22.0, "air_pressure_kPa": 99.0, "air_humidity_percent": 40.0}
    setup = {key: value for key, value in setup_with().items() if key != "air_density_kg_m3"}
    in_sheet = fsi.lab.cross_float(loads() | {key: [value] * 10 for key, value in air.items()}, setup)
    assert in_sheet.area_zero_mm2 == close(fsi.lab.cross_float(loads(), setup | air).area_zero_mm2, rel=1e-13)
    assert "buoyancy assumes" in " ".join(fsi.lab.cross_float(loads(), setup).warnings)


def test_scatter_and_covariance_are_those_of_least_squares():
    path = PUBLISHED / "cross_float_lne_200_4_jacket.csv"
    pressure, area = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(5, 6)).T
    (slope, intercept), covariance = np.polyfit(pressure, area - 50, 1, cov=True)
    found = run("cross-float", path, "--json").json
    assert [found["area_zero_mm2"], found["lambda_per_MPa"]] == close(
        [50 + intercept, slope / (50 + intercept)], rel=1e-8
    )
    assert "curved" in " ".join(found["warnings"])
    scale = np.array([1, 1 / found["area_zero_mm2"]])
    assert np.array(found["covariance"]) == close(covariance[::-1, ::-1] * np.outer(scale, scale), rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"pressure_MPa": [10, 20], "area_mm2": [50, 50]}, "at least 3"),
        (
            {"pressure_MPa": [10, 10.001, 10], "area_mm2": [50, 50, 50]},
            "column 'pressure_MPa': all rows are at 10",
        ),
        ({"pressure_MPa": [10, 20, 30], "area_mm2": [50, 5, 50]}, "row 3"),
        ({"pressure_MPa": [10, 20, 30]}, "'area_mm2' is missing"),
        ({**loads(3), "mass_kg": [10, -20, 30]}, "row 3, column 'mass_kg'"),
        (loads(3), "lacks 'reference.area_zero_mm2'"),
    ],
)
def test_bad_sheets(columns, words):
    done = run("cross-float", write_sheet(Path("sheet.csv"), **columns))
    assert done.status == 2
    assert words in done.err
