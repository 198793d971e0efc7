"""Workbooks as pages: .xlsx through openpyxl, .xls and .ods through calamine."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fsi.files.sheets.formulas import mark_uncalculated
from fsi.files.sheets.numbers import Percent
from fsi.files.sheets.page import Page, Place, Row
from fsi.files.sheets.xlsx import xlsx_pages

ZIP_MARK = b"PK"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_MB = 512
_MAX_ODS_CELLS = 20_000_000  # calamine lays out the whole rectangle, at 32 bytes a cell
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


@dataclass
class _Markup:
    """What calamine does not tell of an .ods worksheet."""

    merged: dict[Place, int] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)


def workbook_pages(content: bytes) -> Iterator[Page]:
    """A damaged workbook raises whatever its library does."""
    if content.startswith(XLS_MARK):
        yield from _calamine_pages(content, {})
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > _MAX_UNPACKED_MB * 2**20:
            raise ValueError(f"it unpacks to more than the limit of {_MAX_UNPACKED_MB} MB")
        if "content.xml" in archive.namelist():
            yield from _calamine_pages(content, _ods_markup(archive.read("content.xml")))
        else:
            yield from xlsx_pages(content, archive)


def _calamine_pages(content: bytes, markups: dict[str, _Markup]) -> Iterator[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, markup = book.get_sheet_by_name(about.name), markups.get(about.name, _Markup())
        cells = [list[object](row) for row in sheet.to_python(skip_empty_area=False)]
        for number, column in markup.percentages:
            if isinstance(value := cells[number - 1][column], int | float):
                cells[number - 1][column] = Percent(value)
        for (top, left), (_, right) in sheet.merged_cell_ranges or []:
            markup.merged[top + 1, left] = right - left + 1
        rows: Iterable[Row] = enumerate(cells, start=1)
        if markup.formulas:
            rows = mark_uncalculated(rows, markup.formulas, awaits_calculation=False, trusted=False)
        yield Page(
            rows, about.name, about.visible != SheetVisibleEnum.Visible, markup.merged, markup.formulas
        )


def _ods_markup(xml: bytes) -> dict[str, _Markup]:
    from xml.etree.ElementTree import fromstring

    markups = {}
    for table in fromstring(xml).iter(f"{_TABLE}table"):
        markup = markups[table.get(f"{_TABLE}name", "")] = _Markup()
        number, widest = 1, 0
        for row in table.iter(f"{_TABLE}table-row"):
            numbers = range(number, number + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
            column = 0
            for cell in row:
                columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
                if len(cell) or cell.get(_VALUE_TYPE):
                    widest = max(widest, columns.stop)
                    if numbers.stop * widest > _MAX_ODS_CELLS:
                        raise ValueError(f"a worksheet spans more than the limit of {_MAX_ODS_CELLS:,} cells")
                if cell.get(_VALUE_TYPE) == "percentage":
                    markup.percentages.update((n, c) for n in numbers for c in columns)
                if formula := cell.get(f"{_TABLE}formula"):
                    markup.formulas[number, column] = formula
                if span := cell.get(f"{_TABLE}number-columns-spanned"):
                    markup.merged[number, column] = int(span)
                column = columns.stop
            number = numbers.stop
    return markups
