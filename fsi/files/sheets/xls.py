"""Excel's old .xls workbooks, read by xlrd."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from fsi.files.sheets.appearance import number_as_seen, text_as_seen
from fsi.files.sheets.page import Markup, Page

if TYPE_CHECKING:
    from xlrd.sheet import Sheet


def xls_pages(content: bytes) -> Iterator[Page]:
    """The worksheets of a workbook. The format keeps the results of formulas, which are read as values."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        markup = Markup(
            merged={(top + 1, left): right - left for top, _, left, right in sheet.merged_cells},
            hidden_rows={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
            comments={(row + 1, column): note.text for (row, column), note in sheet.cell_note_map.items()},
        )
        rows = [
            (row + 1, [_as_seen(sheet, row, column, markup) for column in range(sheet.row_len(row))])
            for row in range(sheet.nrows)
        ]
        yield Page(rows, sheet.name, bool(sheet.visibility), markup)


def _as_seen(sheet: "Sheet", row: int, column: int, markup: Markup) -> object:
    """A cell's value as it is shown. A cell that is struck through is noted in the markup."""
    import xlrd

    book, cell = sheet.book, sheet.cell(row, column)
    if cell.value == "":
        return None
    style = book.xf_list[cell.xf_index]
    if book.font_list[style.font_index].struck_out:
        markup.struck.add((row + 1, column))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(style.format_key)
        return number_as_seen(cell.value, (number_format and number_format.format_str) or "General")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    runs = sheet.rich_text_runlist_map.get((row, column), [])
    starts = [(0, style.font_index), *runs, (len(cell.value), 0)]
    return "".join(
        text_as_seen(cell.value[start:end], book.font_list[font].name)
        for (start, font), (end, _) in pairwise(starts)
        if not (runs and book.font_list[font].struck_out)
    )
