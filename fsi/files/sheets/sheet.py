"""The one reader of tables: columns by meaning, in the unit asked for, or a message that names the cell."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fsi.errors import InputError
from fsi.files.sheets.account import Account
from fsi.files.sheets.cells import Cells, NamedColumns, cells_of, read_cells
from fsi.files.sheets.layout import Wanted
from fsi.files.sheets.ledger import Ledger
from fsi.files.sheets.matching import ColumnFinder, Ignored, Match, checked_choices, checked_ignored
from fsi.files.sheets.numbers import Percent, decimal_marks_in, is_blank, plain_numbers, to_number
from fsi.files.sheets.page import column_of
from fsi.files.sheets.summaries import summary_rows
from fsi.files.source import PathLike, SourceFile
from fsi.numerics.arrays import Array

_MOST_REASONS = 6


def read_sheet(
    source: PathLike | SourceFile | NamedColumns,
    *keys: str,
    columns: Mapping[str, str] | None = None,
    ignore: Ignored = (),
    measured: bool = True,
) -> "Sheet":
    """One of `keys` marks the header row of a file. `columns` gives the header to use for a key.

    Rows that were not `measured` but planned may well end on their own mean, which is then kept.
    """
    chosen, ignored = checked_choices(columns), checked_ignored(ignore)
    if isinstance(source, str | os.PathLike):
        source = SourceFile.read(source)
    if isinstance(source, SourceFile):
        cells = read_cells(source, Wanted(keys, list(chosen.values())))
        return Sheet(str(source), cells, chosen, ignored, measured, source)
    return Sheet("the table", cells_of(source), chosen, ignored, measured)


class Sheet:
    """A table that remembers what was read of it, so that `account` can name the rest."""

    def __init__(
        self,
        name: str,
        cells: Cells,
        chosen: Mapping[str, str],
        ignored: Sequence[str],
        measured: bool,
        file: SourceFile | None = None,
    ) -> None:
        self._file = file
        self.name, self.header, self._rows = name, cells.header, cells.rows
        self.finder, self.ledger = ColumnFinder(name, cells.header), Ledger(name, cells)
        self._decimal_marks = decimal_marks_in(row for _, row in cells.rows) or {cells.usual_decimal_mark}
        self._hides_percentages = cells.hides_percentages
        self._numbers: dict[Match, Array] = {}
        for key, header in chosen.items():
            self.finder.choose(key, header)
        for header in ignored:
            self.ledger.set_aside(self.finder.ignore(header))
        summaries, doubtful = summary_rows(cells, self._decimal_marks, measured)
        for index in doubtful:
            self.warn(
                f"row {self.row_number(index)} is used, but equals a statistic of the rows above. Is it a reading?"
            )
        if summaries:
            reasons = list(dict.fromkeys(summaries[row] for row in sorted(summaries)))[:_MOST_REASONS]
            self.warn(f"left out as no reading: {self.leave_out(summaries, ', '.join(reasons))}.")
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
        return self._rows[index][0]

    def has(self, key: str) -> bool:
        """A header with nothing under it, as a template leaves them, is no column."""
        found = self._find(key)
        if found is not None and all(map(is_blank, self.raw(found.index))):
            self.warn(f"the column '{self.header[found.index]}' is empty, and is not used.")
            return False
        return found is not None

    def column(
        self, key: str, above: float = -math.inf, below: float = math.inf, blanks: bool = False
    ) -> Array:
        """The numbers of a column in the unit of `key`, strictly within the bounds; NaN for allowed `blanks`."""
        found = self._find(key)
        if found is None:
            raise InputError(
                f"{self.name}: the column '{key}' is missing. Found: {', '.join(filter(None, self.header))}. "
                "Rename the one that gives it, with its unit."
            )
        values = self._parse(found, blanks) if blanks else self.numbers(found)
        self.ledger.used[key] = found.index
        if found.warning:
            self.warn(found.warning)
        outside = (values <= above) | (values >= below)
        if outside.any():
            row = int(outside.argmax())
            bound = f"above {above:g}" if values[row] <= above else f"below {below:g}"
            raise self.error(
                row, found.index, f"{key} is {values[row]:g} but must be {bound}. Check value and unit"
            )
        return values

    def column_or(self, key: str, default: float, above: float = -math.inf, below: float = math.inf) -> Array:
        return self.column(key, above, below) if self.has(key) else np.full(len(self), default, dtype=float)

    def words(self, key: str) -> list[str]:
        """A column of text; empty if there is none."""
        found = self._find(key)
        if found is None:
            return []
        self.ledger.used[key] = found.index
        return ["" if cell is None or cell != cell else str(cell).strip() for cell in self.raw(found.index)]

    def raw(self, index: int) -> list[object]:
        return column_of(self._rows, index)

    def numbers(self, found: Match) -> Array:
        if found not in self._numbers:
            self._numbers[found] = self._parse(found)
        return self._numbers[found].copy()

    def ordered_by(self, key: str, columns: Sequence[Array]) -> tuple[Array, list[Array]]:
        """The columns as functions of a rising `key`. Rows that repeat must agree."""
        x = self.column(key)
        order = np.argsort(x, kind="stable")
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

    def require_rows(self, count: int) -> None:
        if len(self) < count:
            raise InputError(f"{self.name} has {len(self)} rows of data; at least {count} are needed.")

    def error(self, row: int, index: int, problem: str) -> InputError:
        return InputError(
            f"{self.name}, row {self.row_number(row)}, column '{self.header[index]}': {problem}."
        )

    def warn(self, warning: str) -> None:
        self.ledger.warnings.append(warning)

    def leave_out(self, rows: Iterable[int], reason: str) -> str:
        """Drop rows, which are counted from 0. Gives their name in the account."""
        dropped = set(rows)
        named = self.ledger.leave_out([self.row_number(row) for row in sorted(dropped)], reason)
        self._rows = [row for index, row in enumerate(self._rows) if index not in dropped]
        self._numbers.clear()
        return named

    def account(self) -> Account:
        """What was used and what was left out. Call it after all reading."""
        self.finder.check_choices()
        return replace(self.ledger.close(self.raw, self.finder.asked), file=self._file)

    def _find(self, key: str) -> Match | None:
        return self.finder.find(key, self.raw)

    def _parse(self, found: Match, blanks: bool = False) -> Array:
        cells = self.raw(found.index)
        values = None if blanks else plain_numbers(cells, self._decimal_marks)
        if values is None:
            skipped = [blanks and (is_blank(cell) or cell != cell) for cell in cells]
            values = np.array(
                [
                    math.nan if skipped[row] else self._number(cell, row, found)
                    for row, cell in enumerate(cells)
                ]
            )
        if found.in_percent and self._hides_percentages and 0 < np.abs(values).max() <= 1:
            self.warn(f"'{self.header[found.index]}' is taken as percent cells: 0.45 as 45 %.")
            values *= 100
        with np.errstate(over="ignore"):
            return found.factor * values + found.offset

    def _number(self, cell: object, row: int, found: Match) -> float:
        try:
            value = to_number(cell, self._decimal_marks)
        except ValueError as problem:
            raise self.error(row, found.index, str(problem)) from None
        if not isinstance(value, Percent):
            return value
        if not (found.in_percent or found.is_ratio):
            raise self.error(row, found.index, "the cell is a percentage. Give it in the column's unit")
        return 100 * value if found.in_percent else value
