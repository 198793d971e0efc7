"""Excel's .xlsx workbooks, read by openpyxl.

Its quick read-only mode gives values, formulas and styles. The rest is taken from the XML itself.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from fsi.files.sheets.appearance import number_as_seen, text_as_seen
from fsi.files.sheets.formulas import mark_uncalculated
from fsi.files.sheets.page import MAX_COLUMNS, Markup, Page, Place, Row

if TYPE_CHECKING:
    from openpyxl.cell import ReadOnlyCell

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_MERGED = re.compile(rb"mergeCell\s+ref=.([A-Z]+)(\d+):([A-Z]+)")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)(\s[^>]*\bhidden=.(?:1|true)[^>]*)>")
_STRUCK = re.compile(rb"<(\w+:)?strike(?!\s+val=.(0|false))")
_SYMBOL = re.compile(rb"val=.(Symbol).", re.I)
_OWN_FORMAT = re.compile(rb'formatCode|numFmtId="(9|10)"')  # 9 and 10 are the built-in 0% and 0.00%
_RUN = re.compile(rb"<r>\s*(<rPr>(?:(?!</rPr>).)*</rPr>)\s*(<t[^>]*>)([^<]*)</t>\s*</r>", re.S)
_COMMENTS = re.compile(rb"Target=.([^\"']*comments?\d*\.xml)")


def xlsx_pages(content: bytes, archive: zipfile.ZipFile) -> Iterator[Page]:
    """The worksheets of a workbook, given as its bytes and as the archive that they make."""
    from openpyxl import load_workbook

    content, styles = _with_runs_as_seen(content, archive), _part(archive, "xl/styles.xml")
    has_styles = any(pattern.search(styles) for pattern in (_OWN_FORMAT, _STRUCK, _SYMBOL))
    # Programs that write formulas without calculating them ask the next one to do so.
    awaits_calculation = bool(re.search(rb"fullCalcOnLoad=.(1|true)", _part(archive, "xl/workbook.xml")))
    calculated_by_excel = bool(_part(archive, "xl/calcChain.xml")) and not awaits_calculation
    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some programs store a wrong extent, which would cut rows off
        xml = _part(archive, sheet._worksheet_path)
        markup = _markup(xml)
        markup.comments.update(_comments(archive, sheet._worksheet_path))
        if has_styles:  # which takes twice as long
            values = ([_as_seen(cell, markup) for cell in row] for row in sheet.iter_rows())
        else:
            values = sheet.iter_rows(values_only=True)
        rows: Iterable[Row] = enumerate(islice(values, _LAST_ROW), start=1)
        if _FORMULA.search(xml):
            markup.formulas.update(_formulas(content, sheet.title))
            rows = mark_uncalculated(rows, markup.formulas, awaits_calculation, calculated_by_excel)
        yield Page(rows, sheet.title, sheet.sheet_state != "visible", markup)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _as_seen(cell: "ReadOnlyCell", markup: Markup) -> object:
    """A cell's value as it is shown. A cell that is struck through is noted in the markup."""
    if cell.value is None:
        return None
    if cell.font.strike:
        markup.struck.add((cell.row, cell.column - 1))
    if type(cell.value) in (int, float):
        return number_as_seen(cell.value, cell.number_format)
    return text_as_seen(cell.value, cell.font.name) if isinstance(cell.value, str) else cell.value


def _with_runs_as_seen(content: bytes, archive: zipfile.ZipFile) -> bytes:
    """The workbook with each formatted part of a cell's text rewritten as it is seen, which openpyxl cannot do."""

    def as_seen(run: re.Match[bytes]) -> bytes:
        style, start, text = run.groups()
        if _STRUCK.search(style):
            text = b""
        elif _SYMBOL.search(style):
            text = html.escape(text_as_seen(html.unescape(text.decode()), "Symbol")).encode()
        return b"<r>%b%b%b</t></r>" % (style, start, text)

    changed = {}
    for name in archive.namelist():
        if name.startswith(("xl/sharedStrings", "xl/worksheets/")):
            xml = archive.read(name)
            if b"<rPr>" in xml and (_STRUCK.search(xml) or _SYMBOL.search(xml)):
                changed[name] = _RUN.sub(as_seen, xml)
    if not changed:
        return content
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, changed.get(name) or archive.read(name))
    return stream.getvalue()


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


def _markup(xml: bytes) -> Markup:
    """The merged cells and the hidden rows and columns of a worksheet."""
    from openpyxl.utils import column_index_from_string

    markup = Markup()
    for first, row, last in _MERGED.findall(xml):
        start, end = (column_index_from_string(letters.decode()) for letters in (first, last))
        markup.merged[int(row), start - 1] = end - start + 1
    for kind, text in _HIDDEN.findall(xml) if b"hidden=" in xml else []:
        numbers = {name: int(value) for name, value in re.findall(rb"\b(r|min|max)=.(\d+)", text)}
        if kind == b"col":
            markup.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], MAX_COLUMNS)))
        elif b"r" in numbers:
            markup.hidden_rows.add(numbers[b"r"])
    return markup


def _comments(archive: zipfile.ZipFile, worksheet_path: str) -> Iterator[tuple[Place, str]]:
    from xml.etree.ElementTree import fromstring

    from openpyxl.utils import coordinate_to_tuple

    folder, name = posixpath.split(worksheet_path)
    for target in _COMMENTS.findall(_part(archive, f"{folder}/_rels/{name}.rels")):
        xml = _part(archive, posixpath.normpath(posixpath.join(folder, target.decode())).lstrip("/"))
        for comment in fromstring(xml).iterfind(".//{*}comment") if xml else []:
            row, column = coordinate_to_tuple(comment.get("ref", "A1"))
            yield (row, column - 1), "".join(comment.itertext())
