"""What the annulus adds to parallel plates, as series in t = ln(R/r).

The closed forms cancel to nothing at nm gaps. The series are exact in doubles up to h/r = 0.05.
"""

import numpy as np

from fsi.numerics.arrays import Array, Number


def flow_factor(x: Array) -> Array:
    """Annular Poiseuille flow over that between plates, for x = h/r: 1 + x/2 + x²/60 + …"""
    t = np.log1p(x)
    tt = t * t
    # R⁴ − r⁴ − (R² − r²)²/t = 2rR (R² − r²)(cosh t − sinh t / t)
    return np.asarray(
        (1 + x) * (1 + x / 2) * tt / (x * x) * (1 + tt * (1 / 10 + tt * (1 / 280 + tt / 15120)))
    )


def dragged_share(radius: Number, h: Array) -> Array:
    """The flow that a falling piston drags back, over the flow that it displaces: (n² − r²)/r²."""
    return (radius * h + neutral_excess(np.array(radius), h)) / radius**2


def neutral_excess(r: Array, h: Array) -> Array:
    """The neutral radius squared, n² = (R² − r²) / (2 ln(R/r)) = rR sinh t / t, less rR."""
    tt = np.log1p(h / r) ** 2
    return np.asarray(r * (r + h) * tt * (1 / 6 + tt * (1 / 120 + tt * (1 / 5040 + tt / 362880))))
