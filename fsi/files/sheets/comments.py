"""Rows that start with `#`: comments, unless the sign belongs to a label or to a formula's error."""

import re
from collections.abc import Sequence

from fsi.files.sheets.cell_units import holds_value
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.page import Row

# In every language, a spreadsheet's errors are in capitals: #DIV/0!, #¡VALOR!, #NAME?, #N/A, #NV.
_ERROR_VALUE = re.compile(
    r"#[¡¿]?[^\s\da-z#][^\sa-z]*[!?]|#[A-ZН][./]?[A-ZД]\.?|#{4,}|#(?:WERT|BEZUG|ZAHL|REF)"
)
_NUMBERED_LABEL = re.compile(r"# ?\d+[A-Za-z]?")


def is_comment(cells: Sequence[object]) -> bool:
    """Whether a row starts with `#`, and not with an error value like `#DIV/0!`."""
    first = cells[0]
    if not (isinstance(first, str) and first.startswith("#")):
        return False
    return not _ERROR_VALUE.fullmatch(first.strip()) or all(map(is_blank, cells[1:]))


def split_comments(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows of a table, and its comments.

    `#2` is the label of a reading, unless other rows start with plain numbers. Then it is a 2 that was commented out.
    """
    marked = {number for number, cells in rows if is_comment(cells)}
    if not marked:
        return rows, []
    if not any(looks_numeric(cells[0]) for _, cells in rows):
        marked -= {number for number, cells in rows if number in marked and _is_labelled_reading(cells)}
    return [row for row in rows if row[0] not in marked], [row for row in rows if row[0] in marked]


def _is_labelled_reading(cells: Sequence[object]) -> bool:
    return bool(_NUMBERED_LABEL.fullmatch(str(cells[0]).strip())) and any(map(holds_value, cells[1:]))
