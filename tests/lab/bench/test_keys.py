"""A set-up's keys: each has an effect or is named, and a value in the wrong unit is noticed."""

import math

import numpy as np
import pytest

import fsi
from fsi.lab.bench.keys import NUMBERS

from helpers import NO_5, close
from lab.made_up import AIR, TESTED, TRUTHS, G, bench, cross_float_sheet, load_kg, nitrogen, oil

BALANCE = TESTED | TRUTHS["line"]
PLAIN = {"gravity_m_s2": G, "air_density_kg_m3": AIR, "surface_tension_N_m": 0.031, "balance": BALANCE}
PIECES = {"piece": ["piston", "A"], "mass_kg": [1, 50], "density_kg_m3": [14900, 7900]}
EXTRAS = {"fluid_temperature_C": 24, "fluid_molar_mass_g_mol": 40, "fluid_density_factor": 1.01}
EXTRAS |= {"air_pressure_kPa": 95, "column_factor": 1.001, "balance.mass_correlation": 0.5}
EXTRAS |= {"balance.jacket_coefficient_per_MPa": 3e-6, "balance.repeatability": 1e-6}
EXTRAS |= {"balance.tilt_rad": 1e-3, "balance.temperature_offset_C": 0.1, "balance.mass_factor": 1.00001}
AREAS = {"pressure_MPa": [10, 20, 30, 40, 50], "area_mm2": [50.0001, 50.0004, 50.0003, 50.0009, 50.0008]}
CALLS = {
    "mass": lambda setup: fsi.lab.pressure(setup, 100, 22),
    "pieces": lambda setup: fsi.lab.pressure(
        setup | {"balance.mass_set": PIECES}, None, 22, pieces="piston A"
    ),
    "areas": lambda setup: fsi.lab.cross_float(AREAS, setup),
    "loads": lambda setup: fsi.lab.cross_float(cross_float_sheet(TRUTHS["line"], [5, 20, 50]), setup),
}


def dotted(setup):
    inner = {
        f"{name}.{key}": x
        for name, table in setup.items()
        if isinstance(table, dict)
        for key, x in table.items()
    }
    return inner | {name: x for name, x in setup.items() if not isinstance(x, dict)}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("mode", "fluid", "head_mm"),
    [("gauge", "dehs", 350), ("gauge", "ideal-gas", 0), ("absolute", "ideal-gas", 350)],
)
def test_a_key_is_named_exactly_if_changing_it_changes_nothing(call, mode, fluid, head_mm):
    setup = dotted(bench(mode, fluid) | {"balance": BALANCE}) | EXTRAS | {"head_mm": head_mm}
    found = CALLS[call](setup)

    def changes_nothing(key):
        changed = CALLS[call](setup | {key: 1.002 * setup[key]})
        return [changed.values, changed.rows] == [found.values, found.rows]

    numbers = [key for key in setup if key in NUMBERS and setup[key]]
    assert [key for key in numbers if key in found.unused_keys] == list(filter(changes_nothing, numbers))


def test_an_oils_temperature_is_warned_of():
    found = fsi.lab.pressure(PLAIN | {"fluid": "dehs", "head_mm": 300, "fluid_temperature_C": 35}, 100, 20)
    assert found.unused_keys == ["fluid_temperature_C"]
    assert "fluid_temperature_C acts on a named gas only" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"balance.tilt_rad": (0, 3e-4)}, "uncertainty of balance.tilt_rad has no effect"),
        (
            {"correlation": [{"inputs": ["gravity_m_s2", "air_density_kg_m3"], "coefficient": 0.5}]},
            "gravity_m_s2 has no uncertainty",
        ),
        ({"air_density_kg_m3": 0.075}, "air_density_kg_m3 is 0.075, which is unusual"),
        ({"balance.lambda_per_MPa": 7.9e-13}, "not per Pa"),
        ({"balance.tilt_rad": 0.03}, "in radians"),
        ({"head_mm": 200, "fluid_density_kg_m3": 0.915}, "write 915"),
    ],
)
def test_a_doubtful_entry_is_warned_of(change, words):
    assert words in fsi.lab.pressure(PLAIN | change, 100, 20).warnings[0]


def test_an_air_density_in_grams_is_refused():
    with pytest.raises(fsi.InputError, match=r"g/cm³\. Write 1\.2"):
        fsi.lab.pressure(PLAIN | {"air_density_kg_m3": 0.0012}, 100, 20)
    sheet = {"mass_kg": [5, 9], "temperature_C": [20, 20], "air_density_kg_m3": [1.19, 0.00118]}
    with pytest.raises(fsi.InputError, match=r"g/cm³\. Write 1\.18"):
        fsi.lab.pressures(sheet, PLAIN)


@pytest.mark.parametrize("volume_mm3", [800, -300])
def test_a_submerged_volume_acts_as_a_lower_end_of_the_piston(volume_mm3):
    """A plain piston that is longer by V/A has its reference level that much lower."""
    setup, mass = PLAIN | {"fluid": "dehs"}, load_kg(2, 20, BALANCE)
    submerged = fsi.lab.pressure(setup | {"balance.submerged_volume_mm3": volume_mm3}, mass, 20)
    longer = fsi.lab.pressure(setup | {"head_mm": -volume_mm3 / 50.272}, mass, 20)
    assert 2 - submerged.pressure_MPa == close(volume_mm3 / 50.272 * (oil(2) - AIR) * G / 1e9, rel=1e-5)
    assert submerged.pressure_MPa == close(longer.pressure_MPa, rel=1e-9)


def test_a_cross_float_allows_for_both_submerged_volumes():
    p = np.linspace(5, 50, 6)
    sheet = cross_float_sheet(TRUTHS["line"], p)
    sheet["mass_kg"] += 900e-9 * (oil(p) - AIR) / (1 - AIR / 7800)
    sheet["reference_mass_kg"] += 4000e-9 * (oil(p) - AIR) / (1 - AIR / 7920)
    volumes = {"balance.submerged_volume_mm3": 900, "reference.submerged_volume_mm3": 4000}
    found = fsi.lab.cross_float(sheet, bench() | volumes)
    assert [found.area_zero_mm2, found.lambda_per_MPa] == [close(50.272, rel=1e-9), close(7.9e-7, rel=1e-4)]
    assert found.setup["balance"]["submerged_volume_mm3"] == 900


def test_a_tall_head_of_gas_follows_the_barometric_formula():
    setup = bench("absolute", "ideal-gas") | {"balance": BALANCE}
    top, foot = (fsi.lab.pressure(setup | {"head_mm": h}, 30, 20).pressure_MPa for h in (0, 20_000))
    assert foot == close(top * math.exp(nitrogen(1) * G * 20e-6), rel=1e-8)


def test_a_simulated_unit_says_which_level_the_head_refers_to():
    unit = NO_5.replace({"uncertainty": None})
    found = fsi.lab.pressure(PLAIN | {"balance": TESTED | {"unit": unit}}, 100, 20)
    assert found.inputs["balance.reference_level_mm"] == fsi.solve(unit, 20).reference_level_mm
