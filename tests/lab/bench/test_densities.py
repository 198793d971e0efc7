"""The warning of an assumed mass density."""

import pytest

import fsi

from helpers import close
from lab.made_up import TRUTHS, bench, cross_float_sheet

BALANCE = {"area_zero_mm2": 100, "lambda_per_MPa": 8e-7, "expansion_per_C": 9e-6}
PIECES = {"piece": ["Bell", "A"], "mass_kg": [0.8, 5], "u_mass_kg": [1e-6, 5e-6]}
ASSUMED = "8000 kg/m³ is assumed"


def generated(kind, around, pieces=PIECES, **load):
    balance = BALANCE | {"mass_kind": kind, "mass_set": pieces}
    return fsi.lab.pressure(
        {"gravity_m_s2": 9.81, **around, "balance": balance}, None, 20, pieces="Bell A", **load
    )


@pytest.mark.parametrize(
    ("kind", "around", "matters"),
    [
        ("true", {"air_density_kg_m3": 1.2}, True),
        ("true", {"mode": "absolute", "residual_pressure_Pa": 1}, False),
        ("conventional", {"air_density_kg_m3": 1.19}, False),
        ("conventional", {"air_density_kg_m3": 0.95}, True),
        ("conventional", {"mode": "absolute", "residual_pressure_Pa": 1}, True),
    ],
)
def test_it_is_warned_of_where_the_real_densities_change_the_pressure(kind, around, matters):
    assumed = generated(kind, around)
    known = generated(kind, around, PIECES | {"density_kg_m3": [2700, 7920]})
    assert (assumed.pressure_MPa != close(known.pressure_MPa, rel=1e-6)) == matters
    assert (ASSUMED in " ".join(assumed.warnings), known.warnings) == (matters, [])


def test_a_small_trim_mass_needs_no_density():
    pieces = PIECES | {"density_kg_m3": [2700, 7920]}
    assert generated("true", {"air_density_kg_m3": 1.2}, pieces, trim_mass_kg=0.05).warnings == []


def test_a_mass_and_a_sheet_of_masses():
    setup = {"gravity_m_s2": 9.81, "air_density_kg_m3": 1.2, "balance": BALANCE}
    assert ASSUMED in fsi.lab.pressure(setup, 500, 20).warnings[0]
    assert ASSUMED in fsi.lab.pressures({"mass_kg": [5, 9], "temperature_C": [20, 20]}, setup).warnings[0]
    assert fsi.lab.pressure(setup | {"balance.mass_density_kg_m3": 8000}, 500, 20).warnings == []


@pytest.mark.parametrize("section", ["balance", "reference"])
def test_each_balance_of_a_cross_float(section):
    setup = bench()
    del setup[section]["mass_density_kg_m3"]
    (warning,) = [
        w for w in fsi.lab.cross_float(cross_float_sheet(TRUTHS["line"]), setup).warnings if ASSUMED in w
    ]
    assert f"Give {section}.mass_density_kg_m3" in warning
