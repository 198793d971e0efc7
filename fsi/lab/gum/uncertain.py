"""GTC's uncertain numbers, with the types that GTC itself lacks."""

from collections.abc import Callable, Sequence
from typing import Protocol

import GTC
import numpy as np

from fsi.numerics.arrays import Array


class Uncertain(Protocol):
    """A value `x` with the standard uncertainty `u`. Arithmetic keeps track of where that comes from."""

    @property
    def x(self) -> float: ...
    @property
    def u(self) -> float: ...
    @property
    def df(self) -> float: ...
    def __neg__(self) -> "Uncertain": ...
    def __add__(self, other: "Uncertain | float") -> "Uncertain": ...
    def __radd__(self, other: float) -> "Uncertain": ...
    def __sub__(self, other: "Uncertain | float") -> "Uncertain": ...
    def __rsub__(self, other: float) -> "Uncertain": ...
    def __mul__(self, other: "Uncertain | float") -> "Uncertain": ...
    def __rmul__(self, other: float) -> "Uncertain": ...
    def __truediv__(self, other: "Uncertain | float") -> "Uncertain": ...
    def __rtruediv__(self, other: float) -> "Uncertain": ...
    def __pow__(self, other: float) -> "Uncertain": ...
    def __rpow__(self, other: float) -> "Uncertain": ...


sqrt: Callable[[Uncertain], Uncertain] = GTC.sqrt
exp: Callable[[Uncertain], Uncertain] = GTC.exp
log10: Callable[[Uncertain], Uncertain] = GTC.log10
cos: Callable[[Uncertain], Uncertain] = GTC.cos


def uncertain(value: float, u: float = 0.0) -> Uncertain:
    """Independent of all others."""
    number: Uncertain = GTC.ureal(float(value), float(u))
    return number


def total(terms: list[Uncertain]) -> Uncertain:
    return sum(terms[1:], terms[0]) if terms else uncertain(0)


def values_of(numbers: Sequence[Uncertain] | Array) -> Array:
    return numbers if isinstance(numbers, np.ndarray) else np.array([number.x for number in numbers])


def error_of(number: Uncertain) -> Uncertain:
    """Zero, with the number's uncertainty. Added to a reading, it makes the reading share that uncertainty."""
    return number - number.x
