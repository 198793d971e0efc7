"""The film around a rigid piston, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from fsi.case.unit import fluid_law
from fsi.flow.around.disturbance import Disturbance
from fsi.flow.around.film import FilmAround
from fsi.flow.around.fluid import FilmFluid
from fsi.flow.around.space import Space
from fsi.flow.grid import Grid
from fsi.flow.viscous import ViscousFilm
from fsi.numerics.fourier import Series

from helpers import NO_5, SYRUP, close

R, C, ETA = 4.0, 3e-4, 0.02
OIL, PLAIN = fluid_law(NO_5), fluid_law(NO_5.replace(SYRUP))
GAS = fluid_law(NO_5.replace({"fluid.name": "ideal-gas", "fluid.viscosity_Pa_s": 1.8e-5}))


def film_of(gap, length=40.0, speed=0.0, law=PLAIN, pressure=1.0, elements=12, harmonics=8):
    """`gap` takes the fraction of the length and the angle."""
    grid, series = Grid(np.linspace(0, length, elements + 1), np.zeros(0)), Series(harmonics)
    h = gap(grid.z / length, series.angles) + 0 * grid.z
    space = Space(grid, h.mean(axis=2, keepdims=True), series)
    film = FilmAround(space, h, R, FilmFluid(law, pressure), speed, space.zeros).steady()
    assert film is not None
    return film


def tilted(s, angle):
    return C * (1.5 - 0.5 * s + (0.3 - 0.8 * s) * np.cos(angle) + 0.1 * s * np.sin(2 * angle))


@pytest.mark.parametrize("law", [OIL, GAS])
def test_a_round_film_is_the_film_along_one_generator(law):
    film = film_of(lambda s, angle: C * (5 - 4.5 * s**6) + 0 * angle, speed=2, law=law, pressure=100)
    along = ViscousFilm(film.space.grid, film.gap[..., :1], R, film.fluid.potential, 1)
    assert film.fall_rate_um_s == close(along.fall_rate_um_s.item(), rel=1e-12)
    assert film.pressure == close(along.pressure + 0 * film.pressure, abs=1e-8)
    assert film.area_excess_mm2(0 * film.gap) == close(along.area_excess_mm2(0 * along.gap).item(), rel=1e-10)


@pytest.mark.parametrize("eps", [0.3, 0.95])
def test_a_parallel_offset_raises_the_flow(eps):
    film = film_of(lambda s, angle: C * (1 - eps * np.cos(angle)))
    assert film.fall_rate_um_s == close(1e9 * C**3 / (6 * ETA * R * 40) * (1 + 1.5 * eps**2), rel=1e-9)


def test_a_short_bearing():
    eps, speed, length = 0.5, 2.0, 0.08
    film = film_of(lambda s, angle: C * (1 - eps * np.cos(angle)), length, speed, harmonics=12)
    force = np.pi * 1e-6 * ETA * speed * R * length**3 * eps / (2 * C**2 * (1 - eps**2) ** 1.5)
    # The wedge lies before the narrowest place, at negative θ, so it pushes towards +90°.
    assert film.force_N() == close([0, force], abs=2e-4 * force)


@pytest.mark.parametrize(("h1", "h2"), [(2 * C, C), (C, 2 * C)])
def test_a_short_taper_centres_the_piston_only_if_it_narrows(h1, h2):
    e, length, total = 0.6 * C, 0.08, h1 + h2
    film = film_of(lambda s, angle: h1 + (h2 - h1) * s - e * np.cos(angle), length)
    centring = R * length * np.pi * (h1 - h2) / (2 * e) * (total / np.sqrt(total**2 - 4 * e**2) - 1)
    assert film.force_N() == close([-centring, 0], abs=2e-4 * abs(centring))


def test_the_torque_of_a_centred_piston():
    film = film_of(lambda s, angle: C * (2 - s) + 0 * angle, speed=2.0)
    assert film.torque_N_m() == close(1e-9 * 2 * np.pi * 2.0 * R**3 * ETA * 40 * np.log(2) / C, rel=1e-9)


def test_the_torque_of_a_long_bearing_is_sommerfelds():
    eps, length = 0.5, 8000.0
    film = film_of(lambda s, angle: C * (1 - eps * np.cos(angle)), length, 2.0, elements=100)
    petroff = 1e-9 * 2 * np.pi * 2.0 * R**3 * ETA * length / C
    assert film.torque_N_m() == close(
        petroff * 2 * (1 + 2 * eps**2) / ((2 + eps**2) * np.sqrt(1 - eps**2)), rel=2e-3
    )


def test_the_error_falls_as_the_fourth_power_of_the_elements():
    films = [film_of(tilted, 8, 2, elements=count, harmonics=4) for count in (8, 16, 32, 256)]
    for value in (lambda film: film.fall_rate_um_s), (lambda film: film.force_N()[0]):
        errors = np.abs([value(film) - value(films[-1]) for film in films[:-1]])
        assert np.log2(errors[:-1] / errors[1:]) == close([4, 4], abs=0.2)


def test_the_error_falls_geometrically_with_the_harmonics():
    *rates, exact = (film_of(tilted, 8, 2, harmonics=count).fall_rate_um_s for count in (2, 4, 6, 8, 16))
    errors = np.abs(np.array(rates) / exact - 1)
    assert (errors[1:] < errors[:-1] / 20).all() and errors[-1] < 1e-6


@pytest.mark.parametrize(("law", "pressure"), [(OIL, 200), (GAS, 0.05)])
def test_the_same_mass_passes_every_height(law, pressure):
    film = film_of(tilted, 8, 10, law, pressure, elements=64)
    assert film.fall_rate_profile_um_s == close(film.fall_rate_um_s, rel=2e-3)


@pytest.mark.parametrize(("law", "pressure"), [(OIL, 20), (GAS, 0.05)])
def test_the_linearised_film_against_a_difference(law, pressure):
    film = film_of(tilted, 8, 10, law, pressure, harmonics=3)
    change = 1e-5 * C * np.random.default_rng(0).normal(size=film.space.zeros.shape)
    above, below = (
        replace(film, gap=film.gap + sign * film.space.field("wall", change)).steady().loads()
        for sign in (1, -1)
    )
    linear = Disturbance(film)
    assert linear.loads_by_psi @ linear.psi_by_gap(change) == close(
        (above - below) / 2, abs=1e-3 * np.abs(above - below).max()
    )


@pytest.mark.parametrize(
    ("law", "measured", "pressures"), [(OIL, 5, [2, 18]), (GAS, 0.02, [-0.08, 0.01, 0.3])]
)
def test_the_fluid_is_followed_beyond_entry_and_exit(law, measured, pressures):
    def potential(p):
        return quad(lambda at: np.divide(*law.properties(np.array([at]))[::-1]).item(), 0, p)[0]

    psi = np.array([[potential(p) / potential(measured)] for p in pressures])
    assert FilmFluid(law, measured).pressure(psi)[:, 0] == close(pressures, rel=1e-6)
