"""A workbook's cell as the user sees it: in its font, and with what its number format adds."""

import re
from functools import lru_cache

from fsi.files.sheets.numbers import Formatted, Percent

# The Symbol font shows a Greek letter for each Latin one: a stored `mm/s` may be seen as µm/s.
_SYMBOL_FONT = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZÆ",
    "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ∅",
)
_NOT_SHOWN = re.compile(r'("[^"]*"|\\.)|\[[^]]*\]|[_*].')  # colours, conditions and padding
_LITERAL = re.compile(r'"[^"]*"|\\.')
_DIGITS_AND_REST = re.compile(
    r'(?:"[^"]*"|\\.|[^"\\;])*?(?:General|[0#?][0#?.,]*(?:[eE][-+]0+)?)([^;]*)', re.I
)


def text_as_seen(text: str, font: str | None) -> str:
    """A text in the letters that its font shows."""
    return text.translate(_SYMBOL_FONT) if (font or "").strip("'").casefold() == "symbol" else text


def number_as_seen(value: float, number_format: str) -> float:
    """A number with the percent sign or the unit that its format shows after it."""
    is_percent, unit, divisor = _additions(number_format)
    if is_percent:
        return Percent(value)
    return Formatted(value / divisor, unit) if unit else value


def with_unit(value: float, text: str) -> float:
    """A number with the text that is shown after it, if that may be a unit."""
    return Formatted(value, text.strip()) if _may_be_a_unit(text) else value


def _may_be_a_unit(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]|[°%]", text))


@lru_cache(maxsize=256)
def _additions(number_format: str) -> tuple[bool, str, int]:
    """Whether a format shows a percentage; its unit; and by what it divides. A last comma divides by 1000."""
    shown = _NOT_SHOWN.sub(lambda part: part[1] or "", number_format)
    if "%" in _LITERAL.sub("", shown):
        return True, "", 1
    found = _DIGITS_AND_REST.match(shown)
    if found is None:
        return False, "", 1
    digits = shown[: found.start(1)]
    # The digits may go on in groups, as in `0.000 000 "kg"`.
    rest = re.sub(r'^(?:(?:\\? |" ")+[0#?]+)+', "", found[1])
    unit = re.sub(r'["\\]', "", rest).strip()
    return False, unit if _may_be_a_unit(unit) else "", 1000 ** (len(digits) - len(digits.rstrip(",")))
