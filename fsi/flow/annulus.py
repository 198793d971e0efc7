"""What the annulus adds to parallel plates, for a gap h between the radii r and R.

All of it follows from the neutral radius n, at which the fluid has no shear: n² = (R² − r²) / (2 ln(R/r)).
The closed forms cancel to nothing at nm gaps, so n² comes from a series, which is exact in doubles up to h/r = 0.05.
"""

import numpy as np

from fsi.numerics.arrays import Array, Number

_SERIES = 1 / 6, -1 / 45, -11 / 945, -107 / 14175, -2549 / 467775
"""The coefficients of (n² − rR)/h² in powers of s², with s = h/(R + r). They follow from ln(R/r) = 2 artanh s."""


def flow_factor(x: Array) -> Array:
    """Annular Poiseuille flow over that between plates, for x = h/r: 1 + x/2 + x²/60 + …"""
    # R⁴ − r⁴ − (R² − r²)² / ln(R/r) = (R² − r²)(h² − 2(n² − rR)), and plates have 4rh³/3.
    return np.asarray((2 + x) * (0.75 - 1.5 * _excess_per_gap_squared(x)))


def dragged_share(radius: Number, h: Array) -> Array:
    """The flow that a falling piston drags back, over the flow that it displaces: (n² − r²)/r²."""
    x = h / radius
    return np.asarray(x + x * x * _excess_per_gap_squared(x))


def neutral_excess(r: Array, h: Array) -> Array:
    """The neutral radius squared, less rR."""
    return np.asarray(h * h * _excess_per_gap_squared(h / r))


def _excess_per_gap_squared(x: Array) -> Array:
    """(n² − rR)/h² for x = h/r, by Horner's rule in one array."""
    ss = np.square(x / (2 + x))
    total = _SERIES[-1] * ss
    for coefficient in _SERIES[-2:0:-1]:
        total += coefficient
        total *= ss
    return np.asarray(total + _SERIES[0])
