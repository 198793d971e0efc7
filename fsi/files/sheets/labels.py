"""Row labels that announce a summary, like `Mean`, `Écart-type` or `s`."""

import re
from collections.abc import Sequence

from fsi.files.sheets.headers import meaning
from fsi.files.sheets.numbers import has_only_digits_and
from fsi.files.sheets.statistics import STATISTICS
from fsi.files.sheets.vocabulary import BOOKKEEPING, SUMMARY_SYMBOLS, SUMMARY_WORDS

_NUMBERED_NAME = re.compile(
    r"\s*(?!U9[59])[^\W\d]{1,2}[\s-]?\d+\s*"
)  # like the pieces U1 and M12, but not U95
_SPREADS = "deviation", "deviation of the population", "deviation of the mean", "variance", "range"
_STATISTICS_OF = {
    "mean": ("mean",),
    "median": ("median",),
    "total": ("sum",),
    "extreme": ("least", "greatest"),
    "scatter": _SPREADS,
    "u": _SPREADS,
}


def labels_in(cells: Sequence[object]) -> dict[int, str]:
    """The cells of a column that could be the label of a summary, by index."""
    texts = "\0".join([cell for cell in cells if isinstance(cell, str)])
    if has_only_digits_and(texts, ".,\0"):
        return {}
    # Without their digits, a million time stamps are one text.
    suspects = set(filter(_could_be_label, set(_without_digits(texts).split("\0"))))
    if not suspects:
        return {}
    return {
        row: cell.strip()
        for row, cell in enumerate(cells)
        if isinstance(cell, str)
        and _without_digits(cell) in suspects
        and not _NUMBERED_NAME.fullmatch(cell)
        and _could_be_label(cell)
    }


def is_clear(label: str) -> bool:
    """Whether a label can only announce a summary, unlike `low range` or `sensor error`."""
    words = meaning(_without_digits(label)).words
    is_pure = bool(words & SUMMARY_WORDS) and words <= SUMMARY_WORDS | SUMMARY_SYMBOLS | BOOKKEEPING
    return is_pure or "mean" in words or label in ("Ø", "ø", "x̄", "s")


def could_be_a_person(label: str) -> bool:
    """Whether a label may be an operator's name: Max, or initials like SD."""
    return bool(re.fullmatch("[A-Z]{1,3}|Max", label))


def statistics_named(label: str) -> list[str]:
    """The names of the statistics that a label may announce."""
    words = meaning(_without_digits(label)).words
    named = [name for word in words for name in _STATISTICS_OF.get(word, ())]
    return named or [name for name in STATISTICS if name not in _STATISTICS_OF["extreme"]]


def says_mean(label: str) -> bool:
    """Whether a label has a word for the mean."""
    return "mean" in meaning(label).words


def _could_be_label(text: str) -> bool:
    words = meaning(text).words
    return bool(words & SUMMARY_WORDS or (words and words <= SUMMARY_SYMBOLS))


def _without_digits(text: str) -> str:
    return re.sub(r"\d", "", text)
