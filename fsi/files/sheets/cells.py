"""From a text file or workbook to rows of cells under a header."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Protocol

from fsi.errors import InputError
from fsi.files.sheets.formulas import sums_up_rows_above
from fsi.files.sheets.layout import Wanted, find_header, is_comment
from fsi.files.sheets.numbers import is_blank
from fsi.files.sheets.page import MAX_COLUMNS, MAX_ROWS, Page, Row
from fsi.files.sheets.text import SEPARATORS, separated_page, spaced_page
from fsi.files.sheets.workbooks import XLS_MARK, ZIP_MARK, workbook_pages
from fsi.files.source import SourceFile

_TITLE_ROWS = 200


@dataclass(frozen=True)
class Cells:
    header: list[str]
    rows: list[Row]
    titles: list[Row] = field(default_factory=list)
    """The rows above the header."""
    comments: list[Row] = field(default_factory=list)
    computed_rows: frozenset[int] = frozenset()
    """The numbers of the rows with a formula over the rows above."""
    other_worksheets: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    usual_decimal_mark: str = "."
    hides_percentages: bool = False
    """True for .xls, of which calamine gives 45 % as a plain 0.45."""


class NamedColumns(Protocol):
    """A DataFrame, or a mapping of columns."""

    def keys(self) -> Iterable[Any]: ...
    def __getitem__(self, name: Any, /) -> Any: ...


def cells_of(table: NamedColumns) -> Cells:
    try:
        columns = [(str(name), table[name]) for name in table.keys()]  # noqa: SIM118 (it need not be iterable)
        index = getattr(table, "index", ())
        if any(isinstance(label, str) for label in index):  # like "mean", in a DataFrame
            columns.insert(0, ("index", index))
        rows = list(zip(*(cells for _, cells in columns), strict=True))
    except (AttributeError, TypeError, ValueError):
        raise InputError("A sheet is a path, a DataFrame, or a mapping of equally long columns.") from None
    return Cells([name for name, _ in columns], list(enumerate(rows, start=1)))


def read_cells(file: SourceFile, wanted: Wanted) -> Cells:
    """The table whose header row holds a wanted column."""
    is_workbook = file.content.startswith((ZIP_MARK, XLS_MARK))
    cells = _from_workbook(file, wanted) if is_workbook else _from_text(file, wanted)
    if cells is None:
        raise InputError(
            f"{file}: no header row has the column '{wanted.keys[0]}'. Name the columns, with units."
        )
    return cells


def _from_text(file: SourceFile, wanted: Wanted) -> Cells | None:
    text = file.text()
    for separator in filter(text.__contains__, SEPARATORS):
        cells = _table(file, separated_page(str(file), text, separator), wanted)
        if cells and len(cells.header) > 1:
            return replace(cells, usual_decimal_mark="," if separator == ";" else ".")
    cells = _table(file, spaced_page(text), wanted)
    if cells is None:
        return None
    for number, row in cells.rows:
        # Without separators, a missing cell shifts its neighbours into the wrong columns.
        if len(row) != len(cells.header):
            raise InputError(
                f"{file}, row {number}: {len(row)} values under {len(cells.header)} columns "
                f"({', '.join(cells.header)}). Fill every cell, or save the sheet as CSV."
            )
    return cells


def _from_workbook(file: SourceFile, wanted: Wanted) -> Cells | None:
    """The table of the one worksheet that has it. Hidden worksheets count only if no visible one does."""
    names: list[str] = []
    visible: dict[str, Cells] = {}
    hidden: dict[str, Cells] = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for page in workbook_pages(file.content):
                names.append(page.name)
                if cells := _table(file, page, wanted):
                    (hidden if page.hidden else visible)[page.name] = cells
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # a damaged workbook fails in many ways, and calamine's panic is no Exception
        raise InputError(
            f"{file} cannot be read as an .xlsx, .xls or .ods workbook: {error}. Save it again, or as CSV."
        ) from None
    found = visible or hidden
    tables = {name: cells for name, cells in found.items() if _is_whole(cells, wanted)} or found
    if len(tables) > 1:
        raise InputError(f"{file}: the worksheets {', '.join(tables)} all hold such a table. Keep one.")
    if not tables:
        return None
    ((used, cells),) = tables.items()
    doubts = [
        f"the hidden worksheet '{name}' holds such a table too, and is not used."
        if name != used
        else f"the table is read from the hidden worksheet '{name}'."
        for name in hidden
    ]
    others = [name for name in names if name != used]
    is_xls = file.content.startswith(XLS_MARK)
    return replace(cells, other_worksheets=others, warnings=doubts, hides_percentages=is_xls)


def _is_whole(cells: Cells, wanted: Wanted) -> bool:
    """Unlike a cover page that mentions a quantity, or an empty form."""
    return bool(cells.rows and wanted.closeness(cells.header))


def _is_filled(cells: Sequence[object]) -> bool:
    return bool(cells) and (not is_blank(cells[0]) or not all(map(is_blank, cells)))  # the first mostly tells


def _table(file: SourceFile, page: Page, wanted: Wanted) -> Cells | None:
    rows = (row for row in page.rows if _is_filled(row[1]))
    top = list(islice(rows, _TITLE_ROWS))
    header = find_header(page, top, wanted)
    if header is None:
        return None
    if any(header.names[MAX_COLUMNS:]):
        raise InputError(f"{file} has more than the limit of {MAX_COLUMNS} columns.")
    body = top[header.stop :] + list(islice(rows, MAX_ROWS + 1))
    if len(body) > MAX_ROWS:
        raise InputError(f"{file} has more than the limit of {MAX_ROWS:,} rows.")
    comments = [row for row in body if is_comment(row[1])]
    if comments:
        body = [row for row in body if not is_comment(row[1])]
    named = {column for column, name in enumerate(header.names) if name}
    computed = frozenset(
        place[0]
        for place, formula in page.formulas.items()
        if body and place[1] in named and sums_up_rows_above(formula, place, first_row=body[0][0])
    )
    return Cells(header.names[:MAX_COLUMNS], body, top[: header.start], comments, computed)
