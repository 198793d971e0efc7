"""The rule of the reader: what it does not understand is doubtful until it is known to be harmless.

Columns  Each one that is not used is warned of, unless it is plain bookkeeping or the user ignores it.
         A caller may vouch for a column that it understands, such as a mean or a nominal value that the numbers
         bear out.
Notes    Titles, comments, footnotes and the worksheet's name are shown with the result. One is warned of if it
         holds a quantity, or if it contradicts how the sheet is read.
Rows     Each one is a reading, unless it is a comment, hidden, struck through, or provably a summary (`rows.py`).
         Leaving out a row that holds values is always warned of.
Units    Text that may be a unit is never dropped. If it is unknown, its column cannot be read (`matching.py`).
"""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from fsi.files.quantities import UNITS, plain
from fsi.files.sheets.cell_units import holds_value
from fsi.files.sheets.headers import words_of
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.stamps import is_time_stamp
from fsi.files.sheets.vocabulary import (
    BOOKKEEPING,
    CAVEATS,
    CLOCK,
    FOREIGN_UNITS,
    OPPOSITES,
    REMARKS,
    VOID,
    WORDS,
)

_LONGEST_TEXT = 1000
_CELLS_TO_LOOK_AT = 2000  # of a column, so that a long log stays quick
_CLOCK_UNITS = frozenset({"s", "h", "extreme", "hh", "mm", "ss", "yyyy", "dd"})  # `min` reads as an extreme
_DATES = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{2,4}|\d{1,2}:\d\d(:\d\d)?")
_NUMBER_AND_UNIT = re.compile(r"(?<![^\W_])\d[\d.,]*(?:e[-+]?\d+)?\s?(%|‰|°|℃|[^\W\d_][^\s,;:)\]]*)")
_UNIT_ALONE = re.compile(r"(?:\b(?:in|en|units?|unités?|einheit)\b:?\s+|[(\[])([^\s,;:)\]]+)", re.I)
_ASSIGNED_NUMBER = re.compile(r"[=×]\s*[-+−]?[.,]?\d|\bx\s?\d|\d[.,]\d|\d[eE][-+]?\d|\d/10")
_NUMBERING = re.compile(r"\b(?:v|rev|version|no|nr|n°|table|section|fig)\.?\s*\d[\d.]*", re.I)
_INSTRUMENTS = re.compile(
    r"(piston|dead.?weight|pressure).ga(u?ge|uges)|kolbenmanometer|(balance|manomètre) à piston", re.I
)
_QUANTITY_WORDS = words_of(
    "temperature pressure gravity density viscosity humidity mass trim tare head jacket diameter radius area z "
    "coverage offset factor facteur faktor scale"
)


def is_bookkeeping(header: str, cells: Sequence[object]) -> bool:
    """Whether a column is a date, a time, an operator, a remark or a running number, by its header and its cells."""
    words = words_of(header) - {""}
    if words & BOOKKEEPING:
        words -= {"actual"}  # the French `mesure`, as in `Mesure n°`
    filled = list(islice((cell for cell in cells if not is_blank(cell)), _CELLS_TO_LOOK_AT))
    if all(map(is_time_stamp, filled)):
        return True
    if words & CLOCK and words <= BOOKKEEPING | _CLOCK_UNITS:
        return True
    if not words:
        return _counts_rows(filled) or (header.strip() == "#" and all(map(_is_label, filled)))
    if not words & BOOKKEEPING or not all(word in BOOKKEEPING or word.isdigit() for word in words):
        return False
    if words & REMARKS:
        return not any(
            _has_number_and_unit(text) or words_of(text[:_LONGEST_TEXT]) & VOID
            for text in set(map(str, filled))
        )
    return all(map(_is_label, filled))


def doubt_about_note(text: str, senses: Collection[str], headers: Iterable[str]) -> str | None:
    """Why a note may change the result, or None.

    `senses` say how the sheet is read, like `gauge` or `cylinder`. A sense that one of the used `headers` states
    itself cannot be in doubt.
    """
    text = text[:_LONGEST_TEXT]
    words = words_of(_INSTRUMENTS.sub(" ", text))
    if words >= {"piston", "cylinder"}:  # the name of the whole unit
        words -= {"piston", "cylinder"}
    stated = frozenset().union(*map(words_of, headers))
    for sense in senses:
        if sense not in stated and (opposed := words & OPPOSITES[sense]):
            return f"speaks of '{min(opposed)}', but the sheet is read as '{sense}'"
    if holds_quantity(text):
        return "holds a quantity that is not used"
    return "may put the readings in doubt" if words & CAVEATS else None


def holds_quantity(text: str) -> bool:
    """Whether a text gives a value or a unit, unlike a date or a serial number."""
    text = _NUMBERING.sub(" ", _DATES.sub(" ", text))
    if _has_number_and_unit(text) or _ASSIGNED_NUMBER.search(text):
        return True
    if any(_is_unit(found) and plain(found) not in WORDS for found in _UNIT_ALONE.findall(text)):
        return True
    # Like `Temperature: 24`.
    named = re.findall(r"([^\W\d]+)[\s:]+[-+−]?\d+(?![\w-])", text)
    return any(words_of(name) & _QUANTITY_WORDS for name in named)


def _has_number_and_unit(text: str) -> bool:
    return any(unit in "%‰°℃" or _is_unit(unit) for unit in _NUMBER_AND_UNIT.findall(text[:_LONGEST_TEXT]))


def _is_unit(text: str) -> bool:
    """Whether a word is a unit. A lone capital is a label, as in `2 C`, but for the kelvin."""
    unit = plain(text)
    if text.rstrip(".") in ("in", "C", "F", "G", "H", "M", "S"):
        return False
    return unit in UNITS | FOREIGN_UNITS or ("/" in text and unit.split("_")[0] in UNITS)


def _is_label(cell: object) -> bool:
    """Whether a cell can number or name a row: a whole number or a word, but no measured value."""
    if looks_numeric(cell):
        return bool(re.fullmatch(r"\d[\d-]*(\.0)?|nan", str(cell).strip()))
    return not holds_value(cell)


def _counts_rows(cells: Sequence[object]) -> bool:
    texts = [str(cell).strip().removesuffix(".0") for cell in cells]
    first = int(texts[0] == "1")
    return len(texts) > 1 and all(text == str(count) for count, text in enumerate(texts, first))
