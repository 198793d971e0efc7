"""Three laws for di(2-ethylhexyl) sebacate. Each gives the viscosity and the density."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from fsi.fluids.gases import ZERO_CELSIUS_K
from fsi.numerics.arrays import Array, Number


def _dehs_density(p: Array) -> Array:
    """Return the density in Dowson and Higginson's form, with the thesis's coefficients (equation 1.57)."""
    return 912.67 * (540 + 1.35 * p) / (540 + p)


def dehs(t: Number, p: Array) -> tuple[Array, Array]:
    """Return the viscosity and density by LNE's fit (thesis equations 1.54 to 1.56), with t in °C.

    Below 0 °C the pressure coefficient keeps its value at 0 °C.
    """
    alpha = 0.020221 * 10 ** (-0.005171 * np.maximum(t, 0) ** 0.860247)
    at_ambient = 0.60474e-3 * np.exp(0.448e9 / (t + ZERO_CELSIUS_K) ** 3.284)
    return at_ambient * np.exp(math.log(10) * alpha * p**0.8), _dehs_density(p)


def dehs_molinar(p: Array) -> tuple[Array, Array]:
    """Return the viscosity and density by G. F. Molinar's laws for EUROMET 463 (thesis equations 1.49 to 1.52)."""
    viscous = [469.968, -4.93208, 0.0213348, -4.8768e-5, 6.25155e-8, -4.28033e-11, 1.2575e-14]
    dense_low = [912.6657, 0.752097, -1.64485e-3, 1.45625e-6]
    dense_high = [915.61, 0.505727, -0.661573e-3, 0.584283e-6, -0.204436e-9]
    return (
        np.where(p <= 500, 0.021554 * (1 + 1.90036e-3 * p) ** 8.8101, polyval(p, viscous)),
        np.where(p <= 500, polyval(p, dense_low), polyval(p, dense_high)),
    )


def dehs_apparent(p: Array) -> tuple[Array, Array]:
    """Return the viscosity that was fitted to LNE's own fall rates (thesis equation 5.11), and the density."""
    return 0.018 * 10 ** (0.0157 * p**0.8), _dehs_density(p)
