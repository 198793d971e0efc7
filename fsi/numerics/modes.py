"""The few shapes of which many like vectors are made."""

import numpy as np
from scipy.linalg import qr

from fsi.numerics.arrays import Array

_MOST_MODES = 32
"""With more modes, working with them would cost about as much as working with the whole vectors."""


def modes_of(samples: Array, error: float) -> Array:
    """Orthonormal rows that hold every sample (columns), but for a rest no longer than `error`, if few enough do."""
    axes, triangle, _ = qr(samples, mode="economic", pivoting=True, check_finite=False)
    count = np.count_nonzero(np.abs(triangle.diagonal()) > error)
    return np.ascontiguousarray(axes.T[: np.clip(count, 1, _MOST_MODES)])
