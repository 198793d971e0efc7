"""Which rows of a table are readings. Every other row is named in the ledger, with its reason."""

from dataclasses import replace

from fsi.files.sheets.account import name_rows
from fsi.files.sheets.cell_units import holds_value
from fsi.files.sheets.cells import Cells
from fsi.files.sheets.ledger import Ledger
from fsi.files.sheets.numbers import is_blank
from fsi.files.sheets.page import Row
from fsi.files.sheets.summaries import FOOTNOTE, summary_rows

_MOST_REASONS = 6


def readings_of(cells: Cells, ledger: Ledger, decimal_marks: set[str], measured: bool) -> list[Row]:
    """The rows that are neither comments, nor hidden or struck through, nor summaries."""
    _record_comments(cells, ledger)
    rows = _rows_as_seen(cells, ledger)
    summaries, doubts = summary_rows(replace(cells, rows=rows), decimal_marks, measured)
    for index, doubt in doubts.items():
        ledger.warnings.append(f"row {rows[index][0]} is used, but {doubt}. Is it a reading?")
    if not summaries:
        return rows
    ledger.add_notes(rows[index] for index in sorted(summaries) if summaries[index] == FOOTNOTE)
    reasons = list(dict.fromkeys(summaries[index] for index in sorted(summaries)))[:_MOST_REASONS]
    _leave_out(ledger, [rows[index][0] for index in sorted(summaries)], ", ".join(reasons))
    return [row for index, row in enumerate(rows) if index not in summaries]


def _leave_out(ledger: Ledger, numbers: list[int], reason: str) -> None:
    if numbers:
        ledger.warnings.append(f"left out as no reading: {ledger.leave_out(numbers, reason)}.")


def _record_comments(cells: Cells, ledger: Ledger) -> None:
    """Comments are notes. One that has values in the table's columns may be a reading, and is warned of."""
    like_readings = {number for number, row in cells.comments if any(map(holds_value, row[1:]))}
    _leave_out(ledger, sorted(like_readings), "commented out with #")
    if notes := [row for row in cells.comments if row[0] not in like_readings]:
        ledger.leave_out([number for number, _ in notes], "comment")
        ledger.add_notes(notes)


def _rows_as_seen(cells: Cells, ledger: Ledger) -> list[Row]:
    """The rows that a user sees as valid: without the hidden ones, and those with a value struck through."""
    markup = cells.markup
    if not (markup.hidden_rows or markup.struck):
        return cells.rows
    hidden, struck, partly_struck = [], [], []
    for number, row in cells.rows:
        values = [(number, i) in markup.struck for i, cell in enumerate(row) if holds_value(cell)]
        texts = [(number, i) in markup.struck for i, cell in enumerate(row) if not is_blank(cell)]
        if number in markup.hidden_rows:
            hidden.append(number)
        elif all(values or texts):
            struck.append(number)
        elif any(texts):
            partly_struck.append(number)
    _leave_out(ledger, hidden, "hidden")
    _leave_out(ledger, struck, "struck through")
    if partly_struck:
        ledger.warnings.append(
            f"a cell is struck through in {name_rows(partly_struck)}, but is used. Correct it, or strike the row."
        )
    unseen = {*hidden, *struck}
    return [row for row in cells.rows if row[0] not in unseen]
