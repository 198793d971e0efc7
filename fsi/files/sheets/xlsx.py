"""Excel's workbooks, read by openpyxl, which unlike calamine gives formulas and number formats."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from fsi.files.sheets.formulas import mark_uncalculated
from fsi.files.sheets.numbers import Percent
from fsi.files.sheets.page import MAX_COLUMNS, Page, Place, Row

if TYPE_CHECKING:
    from openpyxl.cell import ReadOnlyCell

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_MERGED = re.compile(rb"mergeCell\s+ref=.([A-Z]+)(\d+):([A-Z]+)")
_PERCENT_STYLE = re.compile(rb'%|numFmtId="(9|10)"')  # Excel's built-in formats 0% and 0.00%
_LITERAL = re.compile(r'"[^"]*"|\\.')


def xlsx_pages(content: bytes, archive: zipfile.ZipFile) -> Iterator[Page]:
    from openpyxl import load_workbook

    def part(name: str) -> bytes:
        return archive.read(name) if name in archive.namelist() else b""

    has_percentages = bool(_PERCENT_STYLE.search(part("xl/styles.xml")))
    # Programs that write formulas without calculating them ask the next one to do so.
    awaits_calculation = bool(re.search(rb"fullCalcOnLoad=.(1|true)", part("xl/workbook.xml")))
    calculated_by_excel = bool(part("xl/calcChain.xml")) and not awaits_calculation
    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some programs store a wrong extent, which would cut rows off
        if has_percentages:
            values = ([_value(cell) for cell in row] for row in sheet.iter_rows())
        else:
            values = sheet.iter_rows(values_only=True)
        rows: Iterable[Row] = enumerate(islice(values, _LAST_ROW), start=1)
        xml = part(sheet._worksheet_path)  # openpyxl's read-only mode does not give merged cells
        formulas = _formulas(content, sheet.title) if _FORMULA.search(xml) else {}
        if formulas:
            rows = mark_uncalculated(rows, formulas, awaits_calculation, calculated_by_excel)
        yield Page(rows, sheet.title, sheet.sheet_state != "visible", _merged(xml), formulas)


def _value(cell: "ReadOnlyCell") -> object:
    if type(cell.value) in (int, float) and "%" in _LITERAL.sub("", cell.number_format):
        return Percent(cell.value)
    return cell.value


def _formulas(content: bytes, title: str) -> dict[Place, str]:
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(content), read_only=True)[title]
    sheet.reset_dimensions()
    return {
        # Array formulas have a text.
        (cell.row, cell.column - 1): str(getattr(cell.value, "text", cell.value))
        for row in islice(sheet.iter_rows(), _LAST_ROW)
        for cell in row[:MAX_COLUMNS]
        if cell.data_type == "f"
    }


def _merged(xml: bytes) -> dict[Place, int]:
    from openpyxl.utils import column_index_from_string

    spans = {}
    for first, row, last in _MERGED.findall(xml):
        start, end = (column_index_from_string(letters.decode()) for letters in (first, last))
        spans[int(row), start - 1] = end - start + 1
    return spans
