"""The one reader of tables: columns by name, in the unit asked for, or a message that names the cell."""

import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from fsi.arrays import Array
from fsi.errors import InputError
from fsi.files.cells import Cells, is_blank, read_cells
from fsi.files.quantities import plain, spellings, split_key
from fsi.files.source import SourceFile

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?!\1)([.,]\d+)?")


def read_sheet(source: Any, *keys: str) -> "Sheet":
    """Read a file, DataFrame or mapping of columns. One of `keys` marks the header row of a file."""
    if isinstance(source, str | os.PathLike):
        source = SourceFile.read(source)
    if isinstance(source, SourceFile):
        sheet = Sheet(str(source), read_cells(source, keys))
    else:
        try:
            names = list(source.keys())
            rows = list(zip(*(source[name] for name in names), strict=True))
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                "A sheet is a path, a DataFrame, or a mapping of equally long columns."
            ) from None
        sheet = Sheet("the table", Cells(list(map(str, names)), list(enumerate(rows, start=1))))
    width = len(sheet.header)
    for number, row in sheet.cells.rows:
        if len(row) > width and not all(map(is_blank, row[width:])):
            raise InputError(
                f"{sheet.name}, row {number}: more cells than the {width} column names. "
                "With decimal commas, separate the columns by semicolons."
            )
    sheet.require_rows(1)
    return sheet


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: Cells

    def __len__(self) -> int:
        return len(self.cells.rows)

    @property
    def header(self) -> list[str]:
        return self.cells.header

    def row_number(self, index: int) -> int:
        return self.cells.rows[index][0]

    def has(self, key: str) -> bool:
        return self._find(key) is not None

    def column(self, key: str, above: float = -math.inf, below: float = math.inf) -> Array:
        """The numbers of a column, converted to the unit in `key`, and strictly within the bounds."""
        found = self._find(key)
        if found is None:
            raise InputError(f"{self.name}: the column '{key}' is missing. Found: {', '.join(self.header)}.")
        values = self.numbers(*found)
        for row in np.flatnonzero((values <= above) | (values >= below))[:1]:
            bound = f"above {above:g}" if values[row] <= above else f"below {below:g}"
            raise self.error(
                row, found[0], f"{key} is {values[row]:g} but must be {bound}. Check value and unit"
            )
        return values

    def column_or(self, key: str, default: Any, above: float = -math.inf, below: float = math.inf) -> Array:
        return self.column(key, above, below) if self.has(key) else np.full(len(self), default, dtype=float)

    def lengths_mm(self, wanted: Callable[[str], object]) -> list[Array]:
        """All columns whose plain name, without its unit, is wanted."""
        columns = []
        for index, name in enumerate(map(plain, self.header)):
            stem, _, unit = name.rpartition("_")
            factor = split_key("z_mm")[1].get(unit)
            if factor and wanted(stem):
                columns.append(self.numbers(index, factor))
            elif wanted(name):
                raise self._no_unit(index, f"{name}_mm")
        return columns

    def words(self, key: str) -> list[str]:
        """A column of text; empty if there is none."""
        found = self._find(key)
        return [str(cell or "").strip() for cell in self.raw(found[0])] if found else []

    def raw(self, index: int) -> list[object]:
        return [row[index] if index < len(row) else None for _, row in self.cells.rows]

    def numbers(self, index: int, factor: float = 1.0) -> Array:
        return np.array([factor * self._number(cell, row, index) for row, cell in enumerate(self.raw(index))])

    def ordered_by(self, key: str, columns: Sequence[Array]) -> tuple[Array, list[Array]]:
        """The columns as functions of a rising `key`. Rows that repeat must agree."""
        x = self.column(key)
        order = np.argsort(x, kind="stable")
        x, values = x[order], np.array(columns)[:, order]
        repeated = np.diff(x) == 0
        for at in np.flatnonzero(repeated & np.diff(values).any(axis=0))[:1]:
            raise InputError(
                f"{self.name}, rows {self.row_number(order[at])} and {self.row_number(order[at + 1])}, "
                f"column '{key}': both are at {x[at]:g} but their values differ. Keep one, or their mean."
            )
        keep = np.append(True, ~repeated)
        return x[keep], list(values[:, keep])

    def require_rows(self, count: int) -> None:
        if len(self) < count:
            raise InputError(f"{self.name} has {len(self)} rows of data; at least {count} are needed.")

    def error(self, row: Any, index: int, problem: str) -> InputError:
        return InputError(
            f"{self.name}, row {self.row_number(row)}, column '{self.header[index]}': {problem}."
        )

    def _find(self, key: str) -> tuple[int, float] | None:
        accepted = spellings(key)
        stem = split_key(key)[0]
        found = [(i, accepted[name]) for i, name in enumerate(map(plain, self.header)) if name in accepted]
        if len(found) > 1:
            names = " and ".join(f"'{self.header[i]}'" for i, _ in found)
            raise InputError(f"{self.name}: the columns {names} both give {key}. Keep one.")
        if found:
            return found[0]
        # An optional column with a doubtful unit must not pass for an absent one.
        for index, header in enumerate(self.header):
            if stem in (plain(header), plain(re.split(r"[(\[/]", header)[0])):
                raise self._no_unit(index, key)
        return None

    def _no_unit(self, index: int, key: str) -> InputError:
        return InputError(
            f"{self.name}, header row, column '{self.header[index]}': no known unit. Name it like '{key}'."
        )

    def _number(self, cell: object, row: int, index: int) -> float:
        if is_blank(cell):
            raise self.error(row, index, "the cell is empty")
        value = math.nan
        if isinstance(cell, str):
            text = cell.strip().replace("−", "-")
            if _NUMBER.fullmatch(text):
                if _MAYBE_THOUSANDS.fullmatch(text) and self._decimal_marks != {text[-4]}:
                    doubt = f"'{text[-4]}' in '{text}' may mark decimals or thousands"
                    raise self.error(row, index, f"{doubt}. Use one decimal mark throughout, and no grouping")
                value = float(text.replace(",", "."))
            elif grouped := _GROUPED.fullmatch(text):
                value = float(text.replace(grouped[1], "").replace(",", "."))
        elif isinstance(cell, Real) and not isinstance(cell, bool):
            value = float(cell)
        if not math.isfinite(value):
            raise self.error(row, index, f"'{str(cell)[:40]}' is not a number")
        return value

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell shows to be decimal; `1,234` alone shows nothing."""
        marks: set[str] = set()
        for _, row in self.cells.rows:
            for text in (cell.strip() for cell in row if isinstance(cell, str)):
                for mark in ".,":
                    new = mark not in marks and mark in text
                    if new and _NUMBER.fullmatch(text) and not _MAYBE_THOUSANDS.fullmatch(text):
                        marks.add(mark)
        return marks or {self.cells.usual_decimal_mark}
