from pathlib import Path

import numpy as np
import pytest
import tomli_w
from scipy.integrate import solve_ivp

import fsi

from helpers import close, run, write_sheet
from lab.made_up import AIR, REFERENCE, TESTED, TRUTHS, G, bench, load_kg, nitrogen, oil

TRUTH = {"area_zero_mm2": 50.272, "lambda_per_MPa": 7.9e-7, "reference_area_zero_mm2": 196.1}
TRUTH |= {"reference_lambda_per_MPa": 9e-7}


def mercury(t, p):
    def volume(t):
        return 1 + 1.815868e-4 * t + 5.4583e-9 * t**2 + 3.498e-11 * t**3

    return 13545.854 * volume(20) / volume(t) * (1 + 4.01e-5 * p - 4 * (4.01e-5 * p) ** 2)


def descend(absolute_MPa, density, depth_mm):
    """Integrates dp = ρ(p) g dz."""
    path = solve_ivp(lambda _, p: density(p) * G / 1e9, (0, depth_mm), [absolute_MPa], rtol=1e-13, atol=1e-15)
    return path.y[0, -1]


def steps(exchanged=False, mode="gauge", fluid="dehs", count=8, head_mm=0):
    """Holborn and Schultze's order, with direct comparisons; or Keyes and Dewey's, where the balances change places.

    Absolute pressures are integrated from the balance at the top's side up its leg, and down through the mercury.
    """
    rows, low, air, zero = [], 0, *((AIR, 0.101325) if mode == "gauge" else (0, 0))

    def of_fluid(p):
        return oil(p - zero) if fluid == "dehs" else nitrogen(p, 21)

    for step in range(count):
        length, t, is_exchanged = 12_000 - 7 * step, 19 + step / 3, exchanged and step % 2
        above_foot = -head_mm if is_exchanged else head_mm
        start = (low or (0 if mode == "gauge" else 7e-6)) + zero - air * G * above_foot / 1e9
        at_top = descend(start, of_fluid if low else lambda p: air + 0 * p, above_foot - length)
        high = descend(at_top, lambda p, t=t: mercury(t, p - 0.101325), length) - zero
        pairs = [(-length, low, high) if is_exchanged else (length, high, low)]
        at_reference = descend(high + zero, of_fluid, -head_mm) - zero + air * G * head_mm / 1e9
        for column, p, reference in pairs + ([] if exchanged else [(0, high, at_reference)]):
            masses = [
                load_kg(x, 21, b, mode) if x else 0
                for x, b in [(p, TESTED | TRUTHS["line"]), (reference, REFERENCE)]
            ]
            rows.append([column, t, *masses, 21, 21])
        low = high
    keys = "column_mm mercury_temperature_C mass_kg reference_mass_kg temperature_C reference_temperature_C"
    return dict(zip(keys.split(), np.transpose(rows), strict=True))


def setup_for(mode="gauge", fluid="dehs"):
    return bench(mode, fluid) | {"head_mm": 0}


@pytest.mark.parametrize(("exchanged", "head_mm"), [(False, 0), (True, 0), (False, 250), (True, -1500)])
@pytest.mark.parametrize(
    ("mode", "fluid"), [("gauge", "dehs"), ("gauge", "ideal-gas"), ("absolute", "ideal-gas")]
)
def test_exact_steps_give_back_both_balances(exchanged, head_mm, mode, fluid):
    sheet = steps(exchanged, mode, fluid, head_mm=head_mm)
    found = fsi.lab.mercury_column(sheet, setup_for(mode, fluid) | {"head_mm": head_mm})
    for key, value in TRUTH.items():
        assert found.values[key] == close(value, rel=1e-8 if "area" in key else 1e-3)
    assert found.warnings == []


def test_the_columns_temperature_limits_the_area():
    """The monograph's estimate: 0.1 K is 1 in 50,000."""
    setup = setup_for(fluid="ideal-gas") | {"mercury_temperature_offset_C": "0±0.1"}
    Path("bench.toml").write_text(tomli_w.dumps({"format": 1, **setup}), "utf-8")
    sheet = write_sheet(Path("steps.csv"), **steps(fluid="ideal-gas"))
    found = run("mercury-column", sheet, "--setup", "bench.toml", "--json").json
    assert [found["readings"][2][key] for key in ("row", "column_mm", "temperature_C")] == [4, 11_993, 21]
    assert found["u_area_zero_mm2"] / found["area_zero_mm2"] == close(1.81e-5, rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda sheet: {key: column[1::2] for key, column in sheet.items()}, "cannot determine both"),
        (
            lambda sheet: sheet | {"column_mm": -sheet["column_mm"]},
            "row 1: only the balance at the column's top",
        ),
        (
            lambda sheet: sheet | {"column_mm": sheet["column_mm"] * np.where(np.arange(16) == 6, -1, 1)},
            "row 7: the loads",
        ),
    ],
)
def test_bad_steps(change, words):
    with pytest.raises(fsi.InputError, match=words):
        fsi.lab.mercury_column(change(steps()), setup_for())
