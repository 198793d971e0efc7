"""The flow coefficient G(δ) of a gas between plates, from the linearised BGK equation with diffuse walls.

The rarefaction δ is about the gap over the mean free path. The mass flow per width is −G h²/v0 · dp/dz.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from fsi.numerics.arrays import Array

_LEAST_DELTA, _MOST_DELTA = 1e-8, 1e5
"""The range of δ in the table. Beyond it, G − δ/6 is held: no gauge nears one end, and it settles at the other."""
_SLIP_DELTA = 30
"""The δ above which the layers at the walls are too thin for the solver, and a series in 1/δ is right to 3e-6."""
_TABLE_STEP = 0.125
"""The table's step in ln δ. Cubics then interpolate G to 1e-6."""
_FLIGHT_STEP = 0.25
_FLIGHTS = np.exp(np.arange(-18, 22, _FLIGHT_STEP))
"""The distances that molecules fly across the gap between collisions, in half gaps: all that matter at any δ."""


def flow_coefficient(delta: Array) -> tuple[Array, Array]:
    """The flow coefficient G, and its slope d ln G / d ln δ."""
    cubics = _cubics()
    held = np.fmin(np.fmax(delta, _LEAST_DELTA), _MOST_DELTA)
    place = np.log(held / _LEAST_DELTA) / _TABLE_STEP
    piece = place.astype(np.intp)
    t = place - piece
    constant, linear, square, cube = (row.take(piece) for row in cubics)
    viscous = delta / 6
    coefficient = viscous + constant + t * (linear + t * (square + t * cube))
    slope = viscous + (linear + t * (2 * square + 3 * t * cube)) * (held == delta) / _TABLE_STEP
    return coefficient, slope / coefficient


def shear_share(delta: Array) -> Array:
    """The shear between sliding plates, over its viscous value: each wall slips by a free path.

    It is right to first order in 1/δ, and 11 % low in free-molecular flow.
    """
    return delta / (delta + 2)


def solve_bgk(delta: Array, modes: int = 32) -> Array:
    """G at each δ, by Galerkin's method in even Legendre polynomials of y, which is ±1 at the walls.

    Molecules that cross the gap at ±c, in units of v0, fly ε = 2c/δ between collisions. Their mean drift E obeys

        E − ε² E'' = u + 1/2,    with E + ε E' = 0 at the wall y = 1, which they leave with no drift.

    So E = K(ε) (u + 1/2). The gas's velocity u is the mean of E over Maxwell's distribution of c, and G = 2ū/δ.
    """
    degrees = 2 * np.arange(modes)
    at_wall = np.sqrt(2 * degrees + 1)  # of polynomials that are orthonormal on 0 < y < 1
    y, weights = legendre.leggauss(2 * modes)
    slopes = legendre.legval(y, legendre.legder(np.eye(2 * modes)[:, degrees] * at_wall))
    stiffness = (slopes * weights / 2) @ slopes.T
    flights = _FLIGHTS[:, None, None]
    losses = flights**2 * stiffness + flights * np.outer(at_wall, at_wall)
    kept = np.linalg.inv(np.eye(modes) + losses)
    # 1 − K, in the form that does not cancel
    lost = np.where(flights < 1, kept @ losses, np.eye(modes) - kept)
    speeds = delta[:, None] / 2 * _FLIGHTS
    maxwell = 2 / math.sqrt(math.pi) * np.exp(-(speeds**2)) * speeds * _FLIGHT_STEP  # trapezoids in ln c
    velocity = np.linalg.solve(np.tensordot(maxwell, lost, 1), np.tensordot(maxwell, kept[..., :1], 1) / 2)
    return np.asarray(2 * velocity[:, 0, 0] / delta)


@cache
def _cubics() -> Array:
    """G − δ/6 on each step of ln δ, as the coefficients of the cubic through the four nearest values."""
    steps = math.ceil(math.log(_MOST_DELTA / _LEAST_DELTA) / _TABLE_STEP)
    delta = _LEAST_DELTA * np.exp(_TABLE_STEP * np.arange(-1, steps + 2))
    low, high = delta[delta < _SLIP_DELTA], delta[delta >= _SLIP_DELTA]
    series = 1.0162 + 1.0653 / high - 2.1354 / high**2  # Fukui and Kaneko's
    fours = np.lib.stride_tricks.sliding_window_view(np.append(solve_bgk(low) - low / 6, series), 4)
    return np.linalg.solve(np.vander([-1.0, 0, 1, 2], increasing=True), fours.T)
