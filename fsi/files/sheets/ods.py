"""OpenDocument's .ods workbooks. calamine gives the values, and the XML tells how they are shown."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fsi.files.sheets.appearance import text_as_seen, with_unit
from fsi.files.sheets.formulas import mark_uncalculated
from fsi.files.sheets.numbers import Percent
from fsi.files.sheets.page import MAX_COLUMNS, MAX_ROWS, Markup, Page, Place, Row

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MAX_CELLS = 20_000_000  # calamine lays out the whole rectangle, at 32 bytes a cell
_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style", "text")
)
_FONT_FAMILY = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}font-family"
_AFTER_THE_NUMBER = re.compile(r"\D*\d[\d.,\s'’]*(?:[eE][-+]?\d+)?(.*)")


@dataclass(frozen=True)
class _Style:
    font: str | None = None
    is_struck: bool = False


@dataclass(frozen=True)
class _Worksheet:
    """What calamine does not tell of a worksheet."""

    markup: Markup = field(default_factory=Markup)
    seen: dict[Place, object] = field(default_factory=dict)
    """The cells that show something else than calamine gives."""


def ods_pages(content: bytes, archive: zipfile.ZipFile) -> Iterator[Page]:
    """The worksheets of a workbook, given as its bytes and as the archive that they make."""
    from xml.etree.ElementTree import fromstring

    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    root = fromstring(archive.read("content.xml"))
    styles = _styles(root)
    worksheets = {
        table.get(f"{_TABLE}name"): _worksheet(table, styles) for table in root.iter(f"{_TABLE}table")
    }
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, worksheet = book.get_sheet_by_name(about.name), worksheets.get(about.name, _Worksheet())
        cells = [list[object](row) for row in sheet.to_python(skip_empty_area=False)]
        for (number, column), value in worksheet.seen.items():
            if number <= len(cells) and column < len(cells[number - 1]):
                cells[number - 1][column] = value
        rows: Iterable[Row] = enumerate(cells, start=1)
        if formulas := worksheet.markup.formulas:
            rows = mark_uncalculated(rows, formulas, awaits_calculation=False, trusted=False)
        yield Page(rows, about.name, about.visible != SheetVisibleEnum.Visible, worksheet.markup)


def _styles(root: "Element") -> dict[str | None, _Style]:
    return {
        style.get(f"{_STYLE}name"): _Style(
            text.get(f"{_STYLE}font-name") or text.get(_FONT_FAMILY),
            text.get(f"{_STYLE}text-line-through-style", "none") != "none",
        )
        for style in root.iter(f"{_STYLE}style")
        for text in style.iter(f"{_STYLE}text-properties")
    }


def _repeated(elements: Iterable["Element"], what: str, first: int) -> Iterator[tuple[range, "Element"]]:
    """Each row, column or cell, with the numbers that it stands for: equal neighbours are stored once."""
    for element in elements:
        numbers = range(first, first + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))
        first = numbers.stop
        yield numbers, element


def _worksheet(table: "Element", styles: dict[str | None, _Style]) -> _Worksheet:
    """What a table's XML tells of how it is shown."""
    found, widest = _Worksheet(), 0
    column_styles: dict[int, str | None] = {}
    for columns, column in _repeated(table.iter(f"{_TABLE}table-column"), "columns", 0):
        column_styles |= dict.fromkeys(columns[:MAX_COLUMNS], column.get(f"{_TABLE}default-cell-style-name"))
        if column.get(f"{_TABLE}visibility", "visible") != "visible":
            found.markup.hidden_columns.update(columns[:MAX_COLUMNS])
    for numbers, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows", 1):
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            found.markup.hidden_rows.update(numbers[:MAX_ROWS])
        for columns, cell in _repeated(row, "columns", 0):
            if formula := cell.get(f"{_TABLE}formula"):
                found.markup.formulas[numbers.start, columns.start] = formula
            if span := cell.get(f"{_TABLE}number-columns-spanned"):
                found.markup.merged[numbers.start, columns.start] = int(span)
            if not (len(cell) or cell.get(f"{_OFFICE}value-type")):
                continue
            widest = max(widest, columns.stop)
            if numbers.stop * widest > _MAX_CELLS:
                raise ValueError(f"a worksheet spans more than the limit of {_MAX_CELLS:,} cells")
            name = cell.get(f"{_TABLE}style-name") or column_styles.get(columns.start)
            places = [(number, column) for number in numbers for column in columns]
            _note_cell(found, cell, places, styles.get(name, _Style()), styles)
    return found


def _note_cell(
    found: _Worksheet, cell: "Element", places: list[Place], style: _Style, styles: dict[str | None, _Style]
) -> None:
    """Record how one filled cell is shown."""
    if style.is_struck:
        found.markup.struck.update(places)
    for annotation in cell.iterfind(f"{_OFFICE}annotation"):
        found.markup.comments[places[0]] = " ".join(
            "".join(line.itertext()) for line in annotation.iterfind(f"{_TEXT}p")
        )
    lines, kind = cell.findall(f"{_TEXT}p"), cell.get(f"{_OFFICE}value-type")
    text = " ".join(_text_as_seen(line, style, styles) for line in lines)
    value = cell.get(f"{_OFFICE}value")
    if kind == "percentage" and value:
        found.seen.update(dict.fromkeys(places, Percent(value)))
    elif kind == "float" and value and (shown := _AFTER_THE_NUMBER.fullmatch(text)) and shown[1]:
        found.seen.update(dict.fromkeys(places, with_unit(float(value), shown[1])))
    elif kind == "string" and (style.font or any(map(len, lines))):
        found.seen.update(dict.fromkeys(places, text))


def _text_as_seen(element: "Element", style: _Style, styles: dict[str | None, _Style]) -> str:
    """The text of a paragraph or of a span in it, without the spans that are struck through."""
    parts = [" " if element.tag == f"{_TEXT}s" else text_as_seen(element.text or "", style.font)]
    for span in element:
        own = styles.get(span.get(f"{_TEXT}style-name"), _Style())
        if not own.is_struck:
            parts.append(_text_as_seen(span, own if own.font else style, styles))
        parts.append(text_as_seen(span.tail or "", style.font))
    return "".join(parts)
