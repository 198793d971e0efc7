"""Numbers as a certificate prints them (GUM 7.2.6)."""

import math
from decimal import Decimal

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-3, 6)
_MOST_DIGITS = 12
"""No result here is good to more, even where its readings leave no scatter."""


def with_uncertainty(value: float, uncertainty: float | None) -> tuple[str, str]:
    """A value and its uncertainty as text. The uncertainty has two digits, and the value ends at the same place."""
    if uncertainty is None or not math.isfinite(uncertainty):
        return significant(value), "undetermined"
    if uncertainty <= abs(value) * 10**-_MOST_DIGITS:
        return significant(value, 10), "0"
    rounded = Decimal(f"{uncertainty:.1e}")
    pair = Decimal(value).quantize(rounded), rounded
    exponent = max(map(abs, pair)).adjusted()
    return _written(pair[0], exponent), _written(pair[1], exponent)


def significant(value: float, digits: int = 8, keep_zeros: bool = False) -> str:
    """A number as text with so many significant digits, and a power of ten if it is very small or large."""
    if not value or not math.isfinite(value):
        return f"{value:zg}"
    rounded = Decimal(f"{value:.{digits - 1}e}")
    return _written(rounded if keep_zeros else rounded.normalize(), rounded.adjusted())


def _written(number: Decimal, exponent: int) -> str:
    if exponent in _PLAIN_EXPONENTS:
        return f"{number:zf}".replace("-", "−")
    return f"{_written(number.scaleb(-exponent), 0)} × 10{str(exponent).translate(_RAISED)}"
