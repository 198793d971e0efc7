"""The laboratory's commands on a gas that slips."""

import numpy as np
import pytest

import fsi
from fsi import lab

from helpers import ROOT, close, needs_gmsh, write_sheet

pytestmark = needs_gmsh

GAUGE = fsi.load(ROOT / "examples" / "gas-35.toml").replace({"cylinder.taper_nm_per_mm": 0})
PRESSURES = [0.001, 0.002, 0.004, 0.008]  # so low that the walls move in proportion to them


def readings(folder, unit, **columns):
    rates = [fsi.solve(unit, pressure).fall_rate_um_s for pressure in PRESSURES]
    return write_sheet(folder / "rates.csv", pressure_MPa=PRESSURES, fall_rate_um_s=rates, **columns)


@pytest.mark.parametrize("ambient", [0, 101.325])
def test_clearance_finds_the_gap_of_a_rarefied_gauge_and_warns_without_the_key(tmp_path, ambient):
    unit = GAUGE.replace({"fluid.ambient_pressure_kPa": ambient})
    sheet = readings(tmp_path, unit)
    assert lab.clearance(sheet, unit).gap_um == close(0.8, rel=1e-4)
    viscous = lab.clearance(sheet, unit.replace({"fluid.rarefied": False}))
    assert viscous.gap_um > 0.9
    assert "fluid.rarefied = true" in " ".join(viscous.warnings)


def test_a_column_of_viscosities_sets_the_slip_too(tmp_path):
    thicker = GAUGE.replace({"fluid.viscosity_Pa_s": 2.2e-5})
    sheet = readings(tmp_path, thicker, viscosity_Pa_s=[2.2e-5] * 4)
    assert lab.clearance(sheet, GAUGE).gap_um == close(0.8, rel=1e-4)


@pytest.mark.parametrize(
    ("key", "value", "u"),
    [("fluid.viscosity_factor", 1, 0.01), ("fluid.molar_mass_g_mol", 28.0134, 0.1), ("length_mm", 40, 0.1)],
)
def test_the_gaps_uncertainty_is_its_change_with_the_input(tmp_path, key, value, u):
    sheet, exact = readings(tmp_path, GAUGE), GAUGE.replace({"uncertainty": None})
    if key == "length_mm":
        found = lab.clearance(sheet, exact, length_mm=(value, u))
        moved = [lab.clearance(sheet, exact, length_mm=value + step) for step in (u, -u)]
    else:
        found = lab.clearance(sheet, exact.replace({"uncertainty": {key: {"u": u}}}))
        moved = [lab.clearance(sheet, exact.replace({key: value + step})) for step in (u, -u)]
    assert found.u_common_gap_um == close(abs(moved[0].gap_um - moved[1].gap_um) / 2, rel=2e-3)


def test_micro_channel_compares_with_the_kinetic_flow_and_says_so(tmp_path):
    found = lab.micro_channel(readings(tmp_path, GAUGE), GAUGE)
    assert found.pressure_intercept == close(1, abs=1e-4)
    assert "not with Stokes flow" in " ".join(found.warnings)


def test_spin_down_gives_the_size_of_a_gass_slip(tmp_path):
    speeds = np.array([10.0, 20, 30])
    sheet = write_sheet(tmp_path / "torques.csv", speed_rpm=speeds, torque_N_m=3e-6 * speeds)
    assert "too wide by about 0.15 µm at 100 kPa" in " ".join(lab.spin_down(sheet, GAUGE).warnings)
