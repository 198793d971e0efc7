"""The film in a rigid gap, and what must be conserved in a deformed one."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import fsi
from fsi.case.unit import fluid_law
from fsi.flow import annulus
from fsi.flow.grid import Grid
from fsi.flow.potential import Potential
from fsi.flow.viscous import RestFilm, ViscousFilm

from helpers import NO_5, SYRUP, close

mpmath.mp.dps = 80


def rigid_film(changes, pressure, gap=3e-4, model=1):
    grid = Grid(40 * (1 - np.linspace(1, 0, 41) ** 3), np.zeros(0))
    potential = Potential.of(fluid_law(NO_5.replace(changes)), pressure)
    return ViscousFilm(grid, np.full(grid.z.shape, gap), 4.0, potential, model)


@pytest.mark.parametrize("h", [1e-7, 2e-6, 2e-5, 3e-4, 1e-2, 0.2])
def test_annular_terms_against_high_precision(h):
    r, big = mpmath.mpf(4), 4 + mpmath.mpf(h)
    flow = (big**4 - r**4 - (big**2 - r**2) ** 2 / mpmath.log(big / r)) / 8
    assert annulus.flow_factor(np.array(h / 4)) == close(float(flow / (r * (big - r) ** 3 / 6)), rel=1e-14)
    neutral = (big**2 - r**2) / (2 * mpmath.log(big / r))
    assert annulus.neutral_excess(np.array(4.0), np.array(h)) == close(float(neutral - r * big), rel=1e-13)
    assert annulus.dragged_share(4.0, np.array(h)) == close(float(neutral / r**2 - 1), rel=1e-14)


@pytest.mark.parametrize("h", [2e-5, 3e-4, 0.05])
def test_the_three_areas_of_a_rigid_gap(h):
    unit = NO_5.replace({"piston.radius_mm": 4, "cylinder.radius_mm": 4 + h})
    r, big = mpmath.mpf(4), mpmath.mpf(4 + h)
    exact = [r * big, (big**2 - r**2) / (2 * mpmath.log(big / r)), (big**2 + r**2) / 2]
    assert [fsi.area_zero_mm2(unit, model) for model in (1, 2, 3)] == close(
        [float(mpmath.pi * a) for a in exact], rel=1e-14
    )


def test_fall_rate_of_a_rigid_gap():
    assert rigid_film(SYRUP, 50).fall_rate_um_s.item() == close(
        1e6 * 50e6 * 3e-7**3 / (6 * 0.02 * 4e-3 * 0.04), rel=1e-12
    )


@pytest.mark.parametrize("ambient", [0, 101.325])
def test_an_ideal_gas_has_the_square_root_profile(ambient):
    gas = {"fluid.name": "ideal-gas", "fluid.viscosity_Pa_s": 1.8e-5, "fluid.ambient_pressure_kPa": ambient}
    film, low = rigid_film(gas, 2), ambient / 1e3
    high = 2 + low
    assert film.pressure == close(np.sqrt(high**2 - (high**2 - low**2) * film.grid.z / 40) - low, abs=1e-7)
    flow = 1e6 * (high**2 - low**2) / (2 * high)
    assert film.fall_rate_um_s.item() == close(1e6 * flow * 3e-7**3 / (6 * 1.8e-5 * 4e-3 * 0.04), rel=1e-9)


@pytest.mark.parametrize("model", [1, 2, 3])
def test_mass_flow_is_the_same_at_every_height(model):
    """Reynolds's equation, integrated up the solved gap with the solved flow, ends at ambient pressure."""
    result = fsi.solve(NO_5, 200, model=model)
    law, along, r = fluid_law(NO_5), result.profile, NO_5.piston.radius_mm
    entry_density = law.properties(np.array([200.0]))[1][0]

    def slope(z, p):
        viscosity, density = law.properties(p.clip(0))
        h = np.interp(z, along.z_mm, along.gap_um) / 1e3
        flux = 6e-9 * result.fall_rate_um_s * r * (entry_density / density + (model == 3) * h / r)
        return -flux * viscosity / (h**3 * (1 + (model > 1) * h / (2 * r)))

    pressure = solve_ivp(slope, (22, 62), [200.0], t_eval=along.z_mm, rtol=1e-8, max_step=0.02).y[0]
    assert pressure == close(along.pressure_MPa, abs=0.05)


def test_area_is_the_balance_of_forces_on_the_piston():
    """Pressure on its foot, pressure on its sloping wall, and the drag of the flow."""
    result = fsi.solve(NO_5, 200, 0.25)
    p, h = result.profile.pressure_MPa, result.profile.gap_um / 1e3
    r = NO_5.piston.radius_mm + result.profile.piston_displacement_um / 1e3
    force = np.pi * r[0] ** 2 * p[0] + np.trapezoid(2 * np.pi * r * p, r) - np.trapezoid(np.pi * r * h, p)
    assert force / 200 == close(result.area_mm2, rel=3e-8)


def test_area_of_tapered_walls_is_dadsons_integral():
    unit = NO_5.replace({"piston.taper_nm_per_mm": 3, "cylinder.taper_nm_per_mm": -4, "cylinder.bow_nm": 90})

    def radii(z):
        bore = NO_5.cylinder.radius_mm - 4e-6 * z + 90e-6 * (1 / 3 - (z / 20) ** 2)
        return NO_5.piston.radius_mm + 3e-6 * z, bore

    def integral(f):
        return quad(lambda z: f(*radii(z)) / np.diff(radii(z))[0] ** 3, -20, 20, epsrel=1e-10)[0]

    exact = 16 * np.pi + np.pi * integral(lambda r, big: r * big - 16) / integral(lambda r, big: 1)
    assert fsi.area_zero_mm2(unit) == close(exact, rel=1e-11)
    assert fsi.solve(unit, 100).area_zero_mm2 == close(exact, rel=1e-11)


@pytest.mark.parametrize("kinks", [[], [0.3, 0.31, 5.5, 9.99]])
def test_loads_of_integrals_equal_their_definition(kinks):
    grid = Grid(np.array([0, 1, 4, 6, 10.0]), np.array(kinks))
    outer, inner, share = np.random.default_rng(0).uniform(size=(3, *grid.z.shape))
    each_node = inner * grid.field(np.eye(len(grid.nodes)))
    slow = grid.loads(outer * (grid.to_exit(each_node) - share * grid.integral(each_node)))
    assert grid.loads_of_integrals(outer, inner, share) == close(slow, abs=1e-13)


@pytest.mark.parametrize("model", [1, 2, 3])
@pytest.mark.parametrize("changes", [{}, {"fluid.name": "ideal-gas", "fluid.viscosity_Pa_s": 1.8e-5}])
def test_an_array_of_films_equals_its_films_one_by_one(changes, model):
    grid, law = Grid(np.linspace(0, 40, 31), np.zeros(0)), fluid_law(NO_5.replace(changes))
    pressures, gaps = np.array([300, 170, 233.0]), 3e-4 * (1 + np.array([-0.02, 0, 0.03]) * grid.z)
    together = ViscousFilm(grid, gaps, 4.0, Potential.of(law, pressures), model)
    for point, pressure in enumerate(pressures):
        alone = ViscousFilm(grid, gaps[..., [point]], 4.0, Potential.of(law, pressure), model)
        assert together.pressure[..., [point]] == close(alone.pressure, abs=1e-7 * pressure)
        assert together.pressure[0, 0, point] == close(pressure, rel=1e-15)
        assert together.fall_rate_um_s[point] == close(alone.fall_rate_um_s[0], rel=1e-7)


@pytest.mark.parametrize("model", [1, 3])
def test_a_film_that_flows_down_is_the_mirror_image_of_one_that_flows_up(model):
    ends, kinks = np.linspace(0, 1, 9) ** 2 * 30, np.array([4.4, 17.0])
    up, down = Grid(ends, kinks), Grid(-ends, -kinks)
    potential = Potential.of(fluid_law(NO_5), 100)
    rising, falling = (
        ViscousFilm(grid, 5e-4 + 1e-5 * abs(grid.z), 4.0, potential, model) for grid in (up, down)
    )
    assert down.z == close(-up.z)
    assert falling.pressure == close(rising.pressure, abs=1e-12)
    assert falling.fall_rate_um_s == close(rising.fall_rate_um_s, rel=1e-14)
    assert falling.area_excess_mm2(0 * down.z) == close(rising.area_excess_mm2(0 * up.z), rel=1e-14)
    assert falling.load_jacobian() == close(rising.load_jacobian(), rel=1e-12, abs=1e-6)


@pytest.mark.parametrize("exponent", [0, 3, 12])
def test_many_pressures_at_once_invert_the_potential(exponent):
    """With η = exp(a p), Φ is 1 − exp(−a p) but for a factor. At the steepest, the parabolas need a logarithm."""
    potential = Potential(lambda p: (np.exp(exponent * p / 100), np.ones_like(p)), 100)
    pressure = np.linspace(0, 100, 20_001)[:, None]
    psi = np.expm1(-exponent * pressure / 100) / np.expm1(-exponent) if exponent else pressure / 100
    together = potential.pressure(psi)
    assert together == close(
        np.vstack([potential.pressure(part) for part in np.array_split(psi, 9)]), abs=2e-7
    )
    assert together == close(pressure, abs=1e-3 if exponent > 3 else 1e-5)


@pytest.mark.parametrize("cells", [30, 400])
def test_the_film_at_rest_has_dadsons_area(cells):
    """In a cone between h1 and h2, the mean of h weighted by 1/h³ is the harmonic mean of the two."""
    grid, (entry, exit_) = Grid(np.linspace(0, 40, cells + 1), np.zeros(0)), (9e-4, 4e-4)
    gap = entry + (exit_ - entry) * grid.z / 40
    film = RestFilm(grid, gap, 4.0, 1)
    assert film.area_excess_mm2(0 * gap) == close(np.pi * 4 * 2 / (1 / entry + 1 / exit_), rel=1e-10)
    assert film.pressure == close((gap**-2 - exit_**-2) / (entry**-2 - exit_**-2), abs=1e-8)
