"""Whether the numbers of a row are a statistic of other rows, to the digits shown."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from fsi.files.sheets.cell_units import terms_of
from fsi.files.sheets.headers import meaning
from fsi.files.sheets.numbers import plain_numbers, to_number
from fsi.files.sheets.page import Row, column_of
from fsi.files.sheets.vocabulary import BOOKKEEPING
from fsi.numerics.arrays import Array, Indices

_WIDEST_TOLERANCE = 0.02  # of a column's range, however few digits a cell has
STATISTICS: dict[str, Callable[[Array], float]] = {
    "mean": lambda x: x.mean(),
    "deviation": lambda x: x.std(ddof=1),
    "deviation of the population": lambda x: x.std(),
    "deviation of the mean": lambda x: x.std(ddof=1) / math.sqrt(len(x)),
    "variance": lambda x: x.var(ddof=1),
    "sum": lambda x: x.sum(),
    "least": lambda x: x.min(),
    "greatest": lambda x: x.max(),
    "range": lambda x: x.max() - x.min(),
    "median": lambda x: float(np.median(x)),
    "count": len,
}


@dataclass(frozen=True)
class Statistic:
    """A statistic that the numbers of a row are equal to."""

    name: str
    chances: list[float]
    """For each column that varies, how likely a reading is to come as close by chance."""

    @property
    def is_telling(self) -> bool:
        """Whether the match is rare by chance. A reading may well equal the least or the sum of those before it."""
        return self.name.startswith(("mean", "deviation"))


class Numbers:
    """The numbers of a table, but for run numbers and the like. Rows are counted from 0."""

    def __init__(self, header: Sequence[str], rows: Sequence[Row], decimal_marks: set[str]) -> None:
        self._rows, self._decimal_marks = rows, decimal_marks
        self._measured = [
            i for i, name in enumerate(header) if name and not meaning(name).words <= BOOKKEEPING
        ]
        self._columns: dict[int, Array] = {}

    def statistic(self, row: int, others: Indices, names: Iterable[str] = STATISTICS) -> Statistic | None:
        """The first of the named statistics of the other rows that all of this row's numbers are."""
        names, tolerances = list(names), {}
        for column, tolerance in self._tolerances(row, others):
            names = self._matching(names, row, others, column, tolerance)
            if not names:
                return None
            tolerances[column] = tolerance
        return Statistic(names[0], self._chances(row, others, tolerances)) if tolerances else None

    def has_statistic(self, row: int, others: Indices, names: Sequence[str]) -> bool:
        """Whether any of this row's numbers is one of the named statistics of the other rows."""
        return any(self._matching(names, row, others, *each) for each in self._tolerances(row, others))

    def fills_the_columns(self, row: int, others: Indices) -> bool:
        """Whether this row has a number in every column in which all the other rows have one."""
        columns = map(self._column, self._measured)
        return not any(math.isnan(values[row]) and not np.isnan(values[others]).any() for values in columns)

    def _tolerances(self, row: int, others: Indices) -> Iterator[tuple[int, float]]:
        """Each column that can show a statistic, with how far rounding may move this row's number from it."""
        for column in self._measured:
            value, readings = self._column(column)[row], self._column(column)[others]
            with np.errstate(all="ignore"):
                spread = float(np.ptp(readings))
            if math.isnan(float(value) + spread) or (spread == 0 and value in (0, readings[0])):
                continue
            # The statistic may be of readings that had more digits than they show.
            rounding = (
                self._last_digit(row, column) + min(self._last_digit(i, column) for i in others[-3:]) / 2
            )
            yield column, min(rounding / 2, _WIDEST_TOLERANCE * spread) + 1e-12 * abs(value)

    @np.errstate(all="ignore")
    def _matching(
        self, names: Sequence[str], row: int, others: Indices, column: int, tolerance: float
    ) -> list[str]:
        values = self._column(column)
        return [name for name in names if abs(STATISTICS[name](values[others]) - values[row]) <= tolerance]

    @np.errstate(all="ignore")
    def _chances(self, row: int, others: Indices, tolerances: dict[int, float]) -> list[float]:
        """For each column, how likely a reading is to match by chance.

        The first column is the setting, which readings repeat. At the mean setting, a reading lies near the mean of
        each other column too, within the scatter about its line.
        """
        (first, tolerance), *responses = tolerances.items()
        settings = self._column(first)[others]
        is_repeat = np.abs(settings - self._column(first)[row]).min() <= tolerance
        chances = [1 / len(np.unique(settings)) if is_repeat else 2 * tolerance / np.ptp(settings)]
        x = settings - settings.mean()
        for column, tolerance in responses:
            y = self._column(column)[others]
            scatter = np.ptp(y - x * (x @ y) / (x @ x))
            chances.append(2 * tolerance / scatter if scatter > 2 * tolerance else 1)
        return chances

    def _column(self, column: int) -> Array:
        """The numbers of a column, with NaN where a cell holds none."""
        if column not in self._columns:
            cells = column_of(self._rows, column)
            values = plain_numbers(cells, self._decimal_marks)
            self._columns[column] = np.array(list(map(self._or_nan, cells))) if values is None else values
        return self._columns[column]

    def _or_nan(self, cell: object) -> float:
        try:
            # Of `5 kg`, the number will do: a column's cells seldom differ in their unit.
            return to_number(terms[0][0] if (terms := terms_of(cell)) else cell, self._decimal_marks)
        except ValueError:
            return math.nan

    def _last_digit(self, row: int, column: int) -> float:
        """The place value of a cell's last digit: 0.01 for 2.50."""
        text = str(self._rows[row][1][column]).strip().replace(",", ".")
        if not re.fullmatch(r"[-+]?\d*\.?\d+", text):
            text = repr(float(self._column(column)[row]))
        return 10.0 ** int(Decimal(text).as_tuple().exponent)
