"""The names of the kinds of array, and small tools for values of many operating points."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Number = float | Array
"""One value, or one for each of many operating points."""
Indices = NDArray[np.intp]
Points = NDArray[np.complex128]
"""Points of a section as r + iz, so that a difference is a vector, and `abs` its length."""


def is_zero(number: Number) -> bool:
    """Whether a number is 0 at every operating point. For one point, it is quicker than `np.any`."""
    return not (number.any() if isinstance(number, np.ndarray) else number)


def of_rows(number: Number, rows: Indices) -> Number:
    """The values of some operating points, or the one value that all of them share."""
    return number[rows] if isinstance(number, np.ndarray) and number.size > 1 else number


def groups_of_equal(values: Array | Indices) -> list[Indices]:
    """The operating points (columns) that share all their values (rows), in the order of those values."""
    order = np.lexsort(values[::-1])
    in_order = values[:, order]
    return np.split(order, 1 + np.flatnonzero((in_order[:, 1:] != in_order[:, :-1]).any(axis=0)))
