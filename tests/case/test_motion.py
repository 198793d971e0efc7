"""The keys of a piston that turns, is pushed aside or is not round."""

import numpy as np
import pytest

import fsi
from fsi.case.unit import is_axisymmetric, walls

from helpers import NO_5, close, run, write_sheet

Z = np.linspace(22, 62, 9)
ANGLES = np.radians([0, 20, 45, 133])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["motion.side_force_N=1", "motion.offset_exit_nm=10"], "either a force or an offset"),
        (["motion.tilt_mrad=1", "motion.offset_entry_nm=0"], "either a force or an offset"),
        (
            ["motion.offset_exit_nm=-280"],
            "z = 62 mm: offset and lobes take 280 nm, but the gap there is 272 nm",
        ),
        (["cylinder.lobe_nm=280", "cylinder.lobes=3"], "Check cylinder.lobe_nm"),
        (["piston.lobe_nm=150", "motion.offset_entry_nm=150"], "offset_exit_nm, piston.lobe_nm"),
        (["piston.lobe_nm=150", "cylinder.lobe_nm=150", "motion.speed_rpm=20"], "take 300 nm"),
        (["piston.lobes=2.5"], "whole number"),
        (["piston.lobes=1000"], "piston.lobes"),
        (["motion.speed=20"], "motion.speed_rpm|'speed_rpm'"),
    ],
)
def test_impossible_motions_are_refused(settings, message):
    done = run("solve", "lne-200-5", "--pressure", 20, *(word for key in settings for word in ("--set", key)))
    assert done.status == 2 and any(part in " ".join(done.err.split()) for part in message.split("|")), (
        done.err
    )


@pytest.mark.parametrize("options", [{"model": 2}, {"model": 3}, {"method": "fixed-point"}])
def test_what_the_film_around_the_piston_lacks_is_refused(options):
    with pytest.raises(fsi.InputError, match="film around the piston has no"):
        fsi.solve(NO_5.replace({"motion.speed_rpm": 20}), 20, **options)


def test_a_rarefied_gas_is_refused_around_the_piston():
    gas = {"fluid.name": "ideal-gas", "fluid.viscosity_Pa_s": 1.8e-5, "fluid.rarefied": True}
    unit = NO_5.replace(gas | {"piston.lobe_nm": 20})
    for compute in lambda: fsi.solve(unit, 0.1), lambda: fsi.area_zero_mm2(unit):
        with pytest.raises(fsi.InputError, match="no rarefied flow"):
            compute()


def test_a_motion_is_saved_and_removed():
    unit = NO_5.replace({"motion.speed_rpm": 0, "piston.lobes": 3})
    fsi.save(unit, "turning.toml")
    assert fsi.load("turning.toml") == unit and not is_axisymmetric(unit)
    assert is_axisymmetric(unit.replace({"motion.speed_rpm": None}))


def form_nm(z, angle):
    """An oval that twists, three lobes, and a banana."""
    s = (z - 42) / 20
    bend = s * s - np.mean(((Z - 42) / 20) ** 2)
    return (
        30 * np.cos(2 * angle)
        + 10 * s * np.sin(2 * angle)
        + 8 * np.sin(3 * angle)
        + 20 * bend * np.cos(angle)
    )


def with_generators(tmp_path, columns, **keys):
    sheet = write_sheet(tmp_path / "bore.csv", z_mm=Z, **columns)
    return NO_5.replace({"cylinder.profile": {"file": sheet, "around": True, **keys}})


def out_of_round_nm(unit):
    return 1e6 * walls(unit).cylinder.out_of_round_mm(Z[:, None], ANGLES)


@pytest.mark.parametrize(
    ("header", "degrees"),
    [
        ("deviation_{:g}_nm", range(0, 360, 45)),
        ("{:g}° (nm)", np.arange(-180, 180, 22.5)),
        ("G7 {:g} deg (nm)", [0, 40, 90, 150, 200, 240, 300, 330, 360]),
    ],
)
def test_generators_keep_their_angles_and_lose_their_set_up(tmp_path, header, degrees):
    def trace(angle):
        return form_nm(Z, angle) + Z - 42 + (500 + 3 * Z) * np.sin(angle)  # tapered, and measured off centre

    unit = with_generators(tmp_path, {header.format(at): trace(np.radians(at)) for at in degrees})
    assert out_of_round_nm(unit) == close(form_nm(Z[:, None], ANGLES), abs=1e-6)
    assert 1e6 * walls(unit).cylinder.form_mm(Z) == close(Z - 42, abs=1e-6)
    assert is_axisymmetric(unit.replace({"cylinder.profile.around": False}))


def test_two_diameters_make_an_oval(tmp_path):
    unit = with_generators(tmp_path, {"diameter_0_mm": 8.0009 + 0 * Z, "diameter_90_mm": 8.0007 + 0 * Z})
    assert unit.cylinder.radius_mm == close(4.0004, abs=1e-12) and walls(unit).cylinder.harmonics == {2}
    assert out_of_round_nm(unit) == close(50 * np.cos(2 * ANGLES) + 0 * Z[:, None], abs=1e-5)


def test_diameters_give_straightness_traces_their_oval(tmp_path):
    sizes = {"diameter_0_mm": [8.0009] * 2, "diameter_90_mm": [8.0007] * 2}
    diameters = write_sheet(tmp_path / "diameters.csv", z_mm=[27, 57], **sizes)
    columns = {f"deviation_{at}_nm": 7 * np.sin(np.radians(2 * at)) + 0 * Z for at in range(0, 360, 45)}
    expected = 50 * np.cos(2 * ANGLES) + 7 * np.sin(2 * ANGLES) + 0 * Z[:, None]
    assert out_of_round_nm(with_generators(tmp_path, columns, diameters=diameters)) == close(
        expected, abs=1e-5
    )


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        (["deviation_nm"], "needs the angle of each trace"),
        ([f"G{number} (nm)" for number in range(1, 9)], "needs the angle of each trace"),
        (["deviation_0_nm", "deviation_180_nm"], "too few generators.*2, up to 180° apart"),
        ([f"deviation_{at}_nm" for at in (0, 30, 60, 90, 120)], "too few generators.*240° apart"),
    ],
)
def test_generators_that_do_not_go_round_are_refused(tmp_path, headers, message):
    with pytest.raises(fsi.InputError, match=message):
        with_generators(tmp_path, {header: Z + index for index, header in enumerate(headers)})


def test_four_generators_do_not_show_three_lobes(tmp_path):
    unit = with_generators(tmp_path, {f"deviation_{at}_nm": Z for at in range(0, 360, 90)})
    with pytest.raises(fsi.InputError, match=r"3 lobes \(cylinder.lobes\), it takes 6"):
        unit.replace({"cylinder.lobes": 3})


def test_a_wall_with_too_many_points_is_refused_around_the_piston(tmp_path, monkeypatch):
    monkeypatch.setattr("fsi.case.motion._MOST_MEASURED", 5)
    unit = NO_5.replace({"piston.profile.file": write_sheet(tmp_path / "wall.csv", z_mm=Z, deviation_nm=Z)})
    with pytest.raises(fsi.InputError, match="have 7 points"):
        unit.replace({"motion.speed_rpm": 20})
