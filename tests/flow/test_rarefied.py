"""The rarefied film in rigid gaps."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import fsi
from fsi.case.unit import fluid_law
from fsi.flow.grid import Grid
from fsi.flow.kinetic import flow_coefficient
from fsi.flow.laws import flow_law
from fsi.flow.viscous import ViscousFilm

from helpers import ROOT, close

GAUGE = fsi.load(ROOT / "examples" / "gas-35.toml")
RADIUS, LENGTH, VISCOSITY = 17.666, 40.0, 1.76e-5
SPEED = np.sqrt(2 * 8.314462618 * 293.15 / 28.0134e-3)
GRID = Grid(LENGTH * (1 - np.linspace(1, 0, 41) ** 3), np.array([]))


def tapered(z):
    return 0.8e-3 + 5e-6 * (z - LENGTH / 2)


def pinched(z):
    return 0.8e-3 - 0.77e-3 * (z / LENGTH) ** 8


def flow(pressure_kPa, ambient_kPa, model=1):
    law = fluid_law(GAUGE.replace({"fluid.ambient_pressure_kPa": ambient_kPa}))
    return flow_law(law, np.asarray(pressure_kPa) / 1e3, model)


def film(gap, pressure_kPa, ambient_kPa, model=1):
    return flow(pressure_kPa, ambient_kPa, model).film(GRID, gap, RADIUS)


def area(of):
    return np.pi * RADIUS**2 + of.area_excess_mm2(np.zeros(GRID.z.shape)).item()


def conductance(absolute_Pa, gap_mm):
    """The mass flow per width and per pressure gradient, in SI units."""
    h = 1e-3 * gap_mm
    return flow_coefficient(np.array([absolute_Pa * h / (VISCOSITY * SPEED)]))[0].item() * h * h / SPEED


def fall_rate_um_s(flow, absolute_Pa):
    return 2e9 * flow / (RADIUS * 2 * absolute_Pa / SPEED**2)


@pytest.mark.parametrize(
    ("pressure", "ambient", "fall_rate", "expected_area", "tolerance"),
    [
        (7, 0, 0.6589, 980.49549, 5e-4),
        (100, 0, 0.7719, 980.49645, 1e-4),
        (7, 101.325, 0.07141, 980.49581, 1e-4),
    ],
)
def test_it_agrees_with_a_separately_written_solver(pressure, ambient, fall_rate, expected_area, tolerance):
    """G's growth below δ = 0.001 adds 4e-4 to the first fall rate. With G held there, it is 0.6589."""
    found = film(tapered(GRID.z), pressure, ambient)
    assert found.fall_rate_um_s.item() == close(fall_rate, rel=tolerance)
    assert area(found) == close(expected_area, abs=1e-5)


@pytest.mark.parametrize(("pressure", "ambient"), [(0.1, 0), (7, 0), (3000, 0), (50, 2), (0.1, 100)])
def test_a_uniform_gap_has_the_integral_of_its_conductance(pressure, ambient):
    low, high = 1e3 * ambient, 1e3 * (ambient + pressure)
    flow = quad(conductance, low, high, args=(5e-4,), epsabs=0, epsrel=1e-7)[0] / (1e-3 * LENGTH)
    found = film(np.full(GRID.z.shape, 5e-4), pressure, ambient)
    assert found.fall_rate_um_s.item() == close(fall_rate_um_s(flow, high), rel=2e-6)
    assert area(found) == close(np.pi * RADIUS * (RADIUS + 5e-4), rel=1e-14)


@pytest.mark.parametrize(("shape", "pressure", "ambient"), [(tapered, 7, 0), (pinched, 2000, 100)])
def test_it_agrees_with_shooting_from_the_exit(shape, pressure, ambient):
    low, high = 1e3 * ambient, 1e3 * (ambient + pressure)
    found = film(shape(GRID.z), pressure, ambient)

    def at_entry(flow):
        def slopes(p, state):  # of the height, and of ∫ h dp
            h = shape(max(state[0], 0))
            return -1e3 * conductance(p, h) / flow, h

        return solve_ivp(slopes, (low, high), [LENGTH, 0], rtol=1e-8, atol=1e-10).y[:, -1]

    ours = found.fall_rate_um_s.item() / fall_rate_um_s(1, high)
    ratio = brentq(lambda ratio: at_entry(ratio * ours)[0], 0.99, 1.01, xtol=1e-7)
    assert ratio == close(1, abs=3e-6)
    assert area(found) == close(
        np.pi * RADIUS * (RADIUS + at_entry(ratio * ours)[1] / (high - low)), abs=1e-7
    )


@pytest.mark.parametrize("model", [1, 2, 3])
def test_a_wide_gap_has_the_viscous_flow_of_each_model(model):
    gap, dense = 500 * tapered(GRID.z), flow(5000, 500, model)
    viscous, kinetic = (
        ViscousFilm(GRID, gap, RADIUS, dense.potential, model),
        dense.film(GRID, gap, RADIUS),
    )
    assert kinetic.fall_rate_um_s == close(viscous.fall_rate_um_s, rel=1e-4)
    assert area(kinetic) == close(area(viscous), rel=1e-7)


@pytest.mark.parametrize(("pressure", "ambient"), [(1, 0), (100, 0), (2000, 100)])
def test_its_derivatives_are_those_of_finite_differences(pressure, ambient):
    gap = pinched(GRID.z)
    own = film(gap, pressure, ambient)
    change = 1e-4 * pinched(GRID.nodes)[:, None] * np.cos(GRID.nodes / 5)[:, None]
    wider, narrower = (film(gap + sign * GRID.field(change), pressure, ambient) for sign in (1, -1))
    expected = GRID.loads(wider.pressure - narrower.pressure) / 2
    assert own.load_jacobian() @ change == close(expected, abs=1e-4 * abs(expected).max())
    higher, lower = (film(gap, pressure * factor, ambient) for factor in (1.001, 0.999))
    by_pressure = (higher.pressure - lower.pressure) / (2e-6 * pressure)
    assert GRID.loads(own.pressure_per_measured()) == close(GRID.loads(by_pressure), abs=1e-4)


def test_points_in_one_array_and_a_start_from_another_gap_change_nothing():
    pressures, gaps = (
        [0.5, 20, 900],
        np.concatenate([tapered(GRID.z), pinched(GRID.z), tapered(GRID.z) / 9], 2),
    )
    near = film(1.2 * gaps, pressures, 0)
    together = flow(pressures, 0).film(GRID, gaps, RADIUS, near=near)
    for point, pressure in enumerate(pressures):
        alone = film(gaps[..., [point]], pressure, 0)
        assert together.fall_rate_um_s[point] == close(alone.fall_rate_um_s.item(), rel=1e-6)


@pytest.mark.parametrize("model", [1, 2, 3])
def test_the_film_at_rest_is_the_limit_in_gauge_mode(model):
    gap, low = 2 * pinched(GRID.z), flow(1e-6, 20, model)
    at_rest = low.film_at_rest(GRID, gap, RADIUS)
    assert area(at_rest) == close(area(low.film(GRID, gap, RADIUS)), abs=1e-8)


def test_in_vacuum_the_film_at_rest_weighs_the_gap_by_its_inverse_square():
    at_rest = flow(1, 0).film_at_rest(GRID, tapered(GRID.z), RADIUS)
    mean_gap = np.log(0.9 / 0.7) / (1 / 0.7e-3 - 1 / 0.9e-3)
    assert area(at_rest) == close(np.pi * RADIUS * (RADIUS + mean_gap), abs=1e-9)
