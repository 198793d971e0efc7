"""The text of a value in a table. Its key says how many digits it deserves."""

import math
from collections.abc import Mapping

from fsi.report.rounding import significant

NOISE = 1e-12
"""A residual or an uncertainty below this fraction of its quantity is rounding, and is shown as 0."""
NEGLIGIBLE = 1e-4
"""A contribution below this fraction of the combined uncertainty is shown as 0."""
_TWO_DIGITS = "u_", "U_", "residual_", "repeatability_"


def cell(value: object) -> str:
    """Any plain value as text."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(cell, value)) or "none"
    if isinstance(value, float):
        return f"{value:.7g}"
    return "-" if value is None else str(value)


def shown(value: object, key: str = "") -> str:
    """A value as text, with the digits that suit its key."""
    if isinstance(value, float):
        return _number(value, key)
    if isinstance(value, list | tuple):
        parts = (f"({shown(part)})" if isinstance(part, list | tuple) else shown(part, key) for part in value)
        return ", ".join(parts) or "none"
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {shown(part)}" for name, part in value.items())
    return cell(value)


def fixed(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def in_ppm(part: float | None, whole: float) -> str:
    """A part of a whole in parts per million, to two digits."""
    if part is None or not whole:
        return "-"
    return shown(0.0 if abs(part / whole) < NOISE else 1e6 * part / abs(whole), "u_")


def with_error(value: float, error: float) -> list[str]:
    """A computed value with the digits that its mesh error leaves, but four to seven; and that error."""
    digits = math.floor(math.log10(max(abs(value), 1e-300) / max(error, 1e-300)))
    return [significant(value, min(max(digits, 4), 7), keep_zeros=True), significant(error, 1)]


def _number(value: float, key: str) -> str:
    if not math.isfinite(value):
        return "undetermined"
    if key.startswith("normalised_") or key in ("coverage_factor", "chi_squared"):
        return fixed(value, 2)
    if key == "correlation":
        return fixed(value, 3)
    if (key.startswith(_TWO_DIGITS) and "pressure_Pa" not in key) or "_error_" in key:
        return significant(value, 2, keep_zeros=True)
    if key.endswith("_kg"):  # a tonne is trimmed to a milligram
        return significant(round(value, 8), 10)
    if key.endswith("_mm2"):
        return significant(value, 8, keep_zeros=True)
    is_precise = not key or key.endswith(("_mm", "_C", "_kg_m3", "pressure_MPa", "_kPa", "_m_s2", "time_s"))
    return significant(value, 8 if is_precise else 4 if key.endswith("_per_MPa") else 5)
