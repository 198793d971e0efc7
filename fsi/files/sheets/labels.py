"""Row labels that announce a summary, like `Mean`, `Écart-type` or `s`."""

import re
from collections.abc import Sequence

from fsi.files.sheets.headers import meaning
from fsi.files.sheets.numbers import has_only_digits_and
from fsi.files.sheets.vocabulary import BOOKKEEPING, SUMMARY_SYMBOLS, SUMMARY_WORDS


def labels_in(cells: Sequence[object]) -> dict[int, str]:
    """The cells of a column that could be such a label, by index."""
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
        if isinstance(cell, str) and _without_digits(cell) in suspects and _could_be_label(cell)
    }


def is_clear(label: str) -> bool:
    """Unlike `low range`, `sensor error`, or a series called M."""
    words = meaning(_without_digits(label)).words
    is_pure = bool(words & SUMMARY_WORDS) and words <= SUMMARY_WORDS | SUMMARY_SYMBOLS | BOOKKEEPING
    return is_pure or "mean" in words or label in ("Ø", "ø", "x̄", "s")


def could_be_a_person(label: str) -> bool:
    """Max, or initials like SD."""
    return bool(re.fullmatch("[A-Z]{1,3}|Max", label))


def says_extreme(label: str) -> bool:
    return "extreme" in meaning(label).words


def says_mean(label: str) -> bool:
    return "mean" in meaning(label).words


def _could_be_label(text: str) -> bool:
    words = meaning(text).words
    return bool(words & SUMMARY_WORDS or (words and words <= SUMMARY_SYMBOLS))


def _without_digits(text: str) -> str:
    return re.sub(r"\d", "", text)
