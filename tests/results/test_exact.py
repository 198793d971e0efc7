"""Coupled solutions against what is known exactly: a long unit's closed form, and the law of similarity."""

import numpy as np
import pytest
from scipy.integrate import quad

import fsi

from helpers import close, needs_gmsh
from outlines import rows

pytestmark = needs_gmsh


def long_unit(length):
    material = {"young_modulus_GPa": 600, "poisson_ratio": 0.22}
    piston = rows(
        f"0 -4 pressure, R -4 pressure, R 0 gap, R {length} free, R {length + 4} support, 0 {length + 4} axis"
    )
    cylinder = rows(f"R 0 free, 8 0 jacket, 8 {length} support, R {length} gap")
    return fsi.load(
        {
            "format": 1,
            "gap_um": 0.5,
            "piston": {**material, "radius_mm": 2.0, "outline_mm": piston},
            "cylinder": {**material, "outline_mm": cylinder},
            "fluid": {"viscosity_Pa_s": lambda p: 0.02 * np.exp(0.012 * p), "density_kg_m3": 900},
        }
    )


@pytest.mark.parametrize(("ratio", "expected"), [(0, 3.4298), (0.1, 2.3048)])
def test_a_long_unit_tends_to_its_closed_form(ratio, expected):
    c = 2 * 2 * 8**2 / (600e3 * (8**2 - 2**2))
    integral = quad(
        lambda p: (5e-4 - 0.22 * 2 * 200 / 600e3 + c * (p - ratio * 200)) ** 3 / (2e-8 * np.exp(0.012 * p)),
        0,
        200,
    )[0]
    speeds = {length: 1e3 * integral / (6 * 2 * length) for length in (20, 80)}
    assert speeds[80] == close(expected, abs=5e-5)
    short, long = (
        fsi.solve(long_unit(length), 200, ratio).fall_rate_um_s / speed - 1
        for length, speed in speeds.items()
    )
    # What is left is the effect of the two ends, which falls with the length.
    assert abs(long) < min(3e-3, abs(short) / 3)


def random_case(seed, radius):
    """Its seals lie on flat faces or cones. All lengths are in proportion to the radius."""
    random = np.random.default_rng(seed)
    seal, outer, length, seat = radius * random.uniform([1.2, 2.3, 3, 1.3], [1.9, 3.5, 6, 2])
    drop, tip = radius * random.uniform(0.1, 0.8, 2) * (seed % 2)
    piston = f"0 {-radius - tip} pressure, R {-radius} pressure, R 0 gap, R {length} free, R {length + radius} support"
    bore = f"R 0 pressure, {seal} {-drop} free, {outer} {-drop} jacket, {outer} {length} support, {seat} {length} free"
    steel = {"young_modulus_GPa": 206, "poisson_ratio": 0.3}
    return {
        "format": 1,
        "gap_um": radius / 3,
        "piston": {**steel, "radius_mm": radius, "outline_mm": rows(f"{piston}, 0 {length + radius} axis")},
        "cylinder": {**steel, "outline_mm": rows(f"{bore}, R {length} gap")},
        "fluid": {"name": "dehs"},
    }


@pytest.mark.parametrize(("seed", "tolerance"), [(0, None), (1, None), (2, 3e-5)])
def test_a_unit_equals_a_scaled_copy_whose_radius_needs_no_rounding(seed, tolerance):
    worst, exact = 3.125 + 0.49 / 128, 4.0  # meshed radii are multiples of 1/128 mm here
    rounded, scaled = (
        fsi.solve(fsi.load(random_case(seed, r)), 5, 0.1, tolerance=tolerance) for r in (worst, exact)
    )
    errors = rounded.lambda_error_per_MPa + scaled.lambda_error_per_MPa
    assert rounded.lambda_per_MPa == close(scaled.lambda_per_MPa, abs=errors)
    errors = rounded.fall_rate_error_um_s / worst + scaled.fall_rate_error_um_s / exact
    assert rounded.fall_rate_um_s / worst == close(scaled.fall_rate_um_s / exact, abs=errors)
