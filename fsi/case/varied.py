"""Keys of a case that take another value at each of many operating points, with no case built for each."""

from collections.abc import Mapping

from fsi.case import keys
from fsi.case.schema import Case
from fsi.numerics.arrays import Array, Indices, Number

Varied = Mapping[str, Array]
"""Equally long columns by dotted key. A key that is not among them has the case's value."""


def number(case: Case, varied: Varied, key: str) -> Number:
    value: Number = varied[key] if key in varied else keys.get(case, key)
    return value


def change(case: Case, varied: Varied, key: str) -> Number:
    """From the case's own value."""
    return varied[key] - float(keys.get(case, key)) if key in varied else 0.0


def radius_change_mm(case: Case, varied: Varied, body: str) -> Number:
    """Shifting a measured wall changes its radius too."""
    return change(case, varied, f"{body}.radius_mm") + 1e-6 * change(case, varied, f"{body}.profile.shift_nm")


def gap_change_mm(case: Case, varied: Varied) -> Number:
    return radius_change_mm(case, varied, "cylinder") - radius_change_mm(case, varied, "piston")


def at_rows(varied: Varied, rows: Indices | slice) -> dict[str, Array]:
    return {key: column[rows] for key, column in varied.items()}
