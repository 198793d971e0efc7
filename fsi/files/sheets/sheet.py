"""The one reader of tables: columns by meaning, in the unit asked for, or a message that names the cell."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fsi.errors import InputError
from fsi.files.sheets.account import Account
from fsi.files.sheets.cells import Cells, NamedColumns, cells_of, read_cells
from fsi.files.sheets.choices import Ignored, Options, checked_choices, checked_ignored
from fsi.files.sheets.headers import words_of
from fsi.files.sheets.layout import Wanted
from fsi.files.sheets.ledger import Ledger
from fsi.files.sheets.matching import ColumnFinder, Match
from fsi.files.sheets.numbers import is_blank
from fsi.files.sheets.page import column_of
from fsi.files.sheets.rows import readings_of
from fsi.files.sheets.values import CellError, decimal_marks_of, format_warning, is_empty, values_of
from fsi.files.source import PathLike, SourceFile
from fsi.numerics.arrays import Array

_NEAR_NOMINAL = 0.05
"""A value within this share of its nominal one bears it out. Nominal pressures are rounded by about 1 %."""


def read_sheet(
    source: PathLike | SourceFile | NamedColumns,
    *keys: str,
    columns: Mapping[str, str] | None = None,
    ignore: Ignored = (),
    measured: bool = True,
    options: Options | None = None,
) -> "Sheet":
    """Open a file, a DataFrame or a mapping of columns as a sheet.

    One of `keys` marks the header row of a file. `columns` gives the header to use for a key, and `ignore` names
    columns and notes that do not matter. Messages call these two by the names in `options`. Rows that were not
    `measured` but planned may well end on their own mean, which is then kept.
    """
    chosen, ignored, options = checked_choices(columns), checked_ignored(ignore), options or Options()
    if isinstance(source, str | os.PathLike):
        source = SourceFile.read(source)
    if isinstance(source, SourceFile):
        cells = read_cells(source, Wanted(keys, list(chosen.values())))
        sheet = Sheet(str(source), cells, chosen, measured, options, source)
    else:
        sheet = Sheet("the table", cells_of(source), chosen, measured, options)
    for text in ignored:
        sheet.ignore(text)
    return sheet


class Sheet:
    """A table that remembers what was read of it, so that `account` can name the rest."""

    def __init__(
        self,
        name: str,
        cells: Cells,
        chosen: Mapping[str, str],
        measured: bool,
        options: Options,
        file: SourceFile | None = None,
    ) -> None:
        self.name, self.options, self._file = name, options, file
        self.header = list(cells.header)
        """The name of each column. That of an ignored one is empty."""
        self.matches: dict[str, Match] = {}
        """The column of each key that was read."""
        self.finder, self.ledger = (
            ColumnFinder(name, cells, options, self.raw),
            Ledger(name, cells, options.ignore),
        )
        self._decimal_marks = decimal_marks_of(cells, chosen)
        self._rows = readings_of(cells, self.ledger, self._decimal_marks, measured)
        self._columns: dict[int, list[object]] = {}
        self._numbers: dict[Match, Array] = {}
        for key, header in chosen.items():
            self.finder.choose(key, header)
        width = len(self.header)
        for number, row in self._rows:
            if len(row) > width and not all(map(is_blank, row[width:])):
                raise InputError(
                    f"{name}, row {number}: more cells than the {width} column names. "
                    "With decimal commas, separate the columns by semicolons."
                )
        self.require_rows(1)

    def __len__(self) -> int:
        return len(self._rows)

    def row_number(self, index: int) -> int:
        """The number that the user's editor shows for a row, which is counted from 0 here."""
        return self._rows[index][0]

    def has(self, key: str) -> bool:
        """Whether a column gives the key. A header with nothing under it, as a template leaves them, does not."""
        found = self.finder.find(key)
        if found is not None and self.first_cell(found.index) is None:
            self.warn(f"the column '{self.header[found.index]}' is empty, and is not used.")
            return False
        return found is not None

    def offer(self, key: str) -> Match | None:
        """The filled column that gives the key beyond doubt, or None. Unlike `has`, it never refuses or warns."""
        with suppress(InputError):
            if (found := self.finder.find(key)) and self.first_cell(found.index) is not None:
                return found
        return None

    def column(
        self, key: str, above: float = -math.inf, below: float = math.inf, blanks: bool = False
    ) -> Array:
        """The numbers of a column in the unit of `key`, strictly within the bounds; NaN for allowed `blanks`."""
        found = self.finder.find(key)
        if found is None:
            raise InputError(
                f"{self.name}: the column '{key}' is missing. Found: {', '.join(filter(None, self.header))}. "
                f"Rename the one that gives it, with its unit, or choose it with {self.options.column} '{key}=HEADER'."
                + self.finder.encoding_hint
            )
        values = self.numbers(found, blanks)
        self.use(key, found)
        outside = (values <= above) | (values >= below)
        if outside.any():
            row = int(outside.argmax())
            bound = f"above {above:g}" if values[row] <= above else f"below {below:g}"
            raise self.error(
                row, found.index, f"{key} is {values[row]:g} but must be {bound}. Check value and unit"
            )
        if key.startswith("u_") and found.scale == 1:
            self.read_as("standard")
        self._vouch_for_nominal(key, values)
        return values

    def column_or(self, key: str, default: float, above: float = -math.inf, below: float = math.inf) -> Array:
        """The numbers of an optional column, or else the default for every row."""
        return self.column(key, above, below) if self.has(key) else np.full(len(self), default, dtype=float)

    def words(self, key: str) -> list[str]:
        """The texts of a column; an empty list if there is no such column."""
        found = self.finder.find(key)
        if found is None:
            return []
        self.use(key, found)
        return ["" if is_empty(cell) else str(cell).strip() for cell in self.raw(found.index)]

    def raw(self, index: int) -> list[object]:
        """The cells of a column as they were found."""
        if index not in self._columns:
            self._columns[index] = column_of(self._rows, index)
        return self._columns[index]

    def first_cell(self, index: int) -> object:
        """The first filled cell of a column, or None."""
        return next(
            (row[index] for _, row in self._rows if index < len(row) and not is_blank(row[index])), None
        )

    def numbers(self, found: Match, blanks: bool = False) -> Array:
        """The numbers of a matched column. Looking at them does not count as using them."""
        if found in self._numbers:
            return self._numbers[found].copy()
        try:
            values = values_of(self.raw(found.index), found, self._decimal_marks, blanks)
        except CellError as problem:
            raise self.error(problem.row, found.index, str(problem)) from None
        if not blanks:
            self._numbers[found] = values.copy()
        return values

    def ordered_by(
        self, key: str, columns: Sequence[Array], rows: Sequence[int] = ()
    ) -> tuple[Array, list[Array]]:
        """The columns as functions of a rising `key`, in the given rows or in all. Rows that repeat must agree."""
        x = self.column(key)
        order = (
            np.array(rows)[np.argsort(x[list(rows)], kind="stable")] if rows else np.argsort(x, kind="stable")
        )
        x, values = x[order], np.array(columns)[:, order]
        repeated = np.diff(x) == 0
        disagree = repeated & np.diff(values).any(axis=0)
        if disagree.any():
            at = disagree.argmax()
            raise InputError(
                f"{self.name}, rows {self.row_number(order[at])} and {self.row_number(order[at + 1])}, "
                f"column '{key}': both are at {x[at]:g} but their values differ. Keep one, or their mean."
            )
        keep = np.append(True, ~repeated)
        return x[keep], list(values[:, keep])

    def use(self, key: str, found: Match) -> None:
        """Record that a key was read from this column."""
        self.ledger.used[key], self.matches[key] = found.index, found
        for warning in found.warning, format_warning(self.raw(found.index), found, self.header[found.index]):
            if warning:
                self.warn(warning)

    def ignore(self, text: str, must_exist: bool = True) -> bool:
        """Neither read nor warn of the columns with this header, or else of the notes that start with this text.

        Returns whether there are any.
        """
        if not self.finder.headed(text) and ((is_note := self.ledger.ignore_note(text)) or not must_exist):
            return is_note
        self.finder.ignore(text)
        self.ledger.set_aside(self.finder.ignored)
        self.header = ["" if i in self.finder.ignored else name for i, name in enumerate(self.header)]
        return True

    def pass_over(self, *keys: str) -> None:
        """Vouch that the columns of these keys cannot change the result, so that they are not warned of."""
        self.ledger.set_aside(found.index for found in map(self.offer, keys) if found)

    def read_as(self, *senses: str) -> None:
        """Say how the numbers are taken, like `gauge` or `cylinder`. A note that says otherwise is warned of."""
        self.ledger.senses += senses

    def require_rows(self, count: int) -> None:
        """Refuse a sheet with fewer rows than this."""
        if len(self) < count:
            raise InputError(f"{self.name} has {len(self)} rows of data; at least {count} are needed.")

    def error(self, row: int, index: int, problem: str) -> InputError:
        """An error that names a cell."""
        return InputError(
            f"{self.name}, row {self.row_number(row)}, column '{self.header[index]}': {problem}."
        )

    def warn(self, warning: str) -> None:
        """Add a warning to the account, which puts the sheet's name before it."""
        self.ledger.warnings.append(warning)

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        """Drop rows, which are counted from 0."""
        dropped = set(rows)
        self.ledger.leave_out([self.row_number(row) for row in sorted(dropped)], reason)
        self._rows = [row for index, row in enumerate(self._rows) if index not in dropped]
        self._columns.clear()
        self._numbers.clear()

    def account(self) -> Account:
        """What was used and what was left out. Call it after all reading."""
        self.finder.check_choices()
        return replace(self.ledger.close(self.raw), file=self._file)

    def _vouch_for_nominal(self, key: str, values: Array) -> None:
        """A column of nominal values is harmless if the actual ones bear it out."""
        if not any("nominal" in words_of(header) for header in self.header):
            return
        with suppress(InputError):
            nominal = self.offer(f"nominal_{key}")
            if nominal and np.allclose(values, self.numbers(nominal), rtol=_NEAR_NOMINAL, atol=0):
                self.ledger.set_aside([nominal.index])
