"""Rows that are no readings: a mean or a standard deviation, known by its formula, its label or its numbers."""

import math
import re

import numpy as np

from fsi.files.sheets import labels
from fsi.files.sheets.cells import Cells
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.page import column_of
from fsi.files.sheets.statistics import Indices, Numbers, Statistic

_FEWEST_READINGS = 3
_LONGEST_SUMMARY = 6
_LONG_TABLE = 500  # rows; a longer one is a trace, with a summary at its end if at all
_BY_CHANCE = 1e-3  # a match that is likelier than this by chance needs another sign
_SUSPICIOUS = 0.02  # and one that is likelier than this is worth no warning
_SENTENCE = re.compile(r"[^\d#]*[^\W\d]{3}")


def summary_rows(cells: Cells, decimal_marks: set[str], measured: bool) -> tuple[dict[int, str], list[int]]:
    """The reason for each row that is no reading, and the rows that may be none. Rows are counted from 0."""
    search = _Search(cells, decimal_marks)
    search.by_formula()
    search.by_label()
    search.for_footnotes()
    if measured:
        search.by_numbers()
    search.below_summaries()
    return search.found, sorted(search.doubtful - search.found.keys())


class _Search:
    def __init__(self, cells: Cells, decimal_marks: set[str]) -> None:
        self.cells, self.rows = cells, cells.rows
        self.numbers = Numbers(cells.header, cells.rows, decimal_marks)
        self.row_numbers = np.array([number for number, _ in cells.rows])
        self.spacing = np.diff(self.row_numbers).min() if len(self.rows) > 1 else 1  # 2 if double-spaced
        self.first_cells = column_of(cells.rows, next((i for i, name in enumerate(cells.header) if name), 0))
        self.found: dict[int, str] = {}
        self.doubtful: set[int] = set()
        self.unclear: dict[int, str] = {}

    def by_formula(self) -> None:
        rows = np.flatnonzero(np.isin(self.row_numbers, list(self.cells.computed_rows)))
        self.found |= dict.fromkeys(rows.tolist(), "a formula over the rows above")

    def by_label(self) -> None:
        clear: dict[int, str] = {}
        for column in range(len(self.cells.header)):
            cells = column_of(self.rows, column)
            found = labels.labels_in(cells)
            others = [cell for row, cell in enumerate(cells) if row not in found] if found else []
            among_numbers = 2 * sum(map(looks_numeric, others)) > len(others)
            for row, label in found.items():
                leads = all(map(is_blank, self.rows[row][1][:column]))
                if labels.is_clear(label) and (
                    among_numbers or (leads and not labels.could_be_a_person(label))
                ):
                    clear[row] = label
                else:
                    self.unclear[row] = label
        if len(clear) == len(self.rows):  # a table of means is a table of readings
            means = {row for row, label in clear.items() if labels.says_mean(label)}
            clear = {row: label for row, label in clear.items() if means and row not in means}
        self.found |= {row: _quoted(label) for row, label in clear.items()}
        # Any other label counts only if the numbers bear it out, wherever it stands.
        for label in list(dict.fromkeys(self.unclear.values()))[:_LONG_TABLE]:
            rows = [row for row, other in self.unclear.items() if other == label]
            if all(self._bears_out(label, row) for row in rows):
                self.found |= dict.fromkeys(rows, _quoted(label))

    def below_summaries(self) -> None:
        """Under a summary, a label that no reading has starts another one, like `R²` or `CV`."""
        if not self.found:
            return
        for row in range(max(min(self.found) + 1, _FEWEST_READINGS), len(self.rows)):
            label = self.first_cells[row]
            if row - 1 not in self.found or row in self.found or not isinstance(label, str):
                continue
            is_label = self._is_odd(label) or self.unclear.get(row) == label.strip()
            if is_label and not is_blank(label) and label not in self.first_cells[:_FEWEST_READINGS]:
                self.found[row] = _quoted(label)

    def for_footnotes(self) -> None:
        """The last rows of a table of numbers, if each is a lone text like `Measured by ...`."""
        if not self.rows or sum(map(looks_numeric, self.rows[0][1])) < 2:
            return
        for row in reversed(range(len(self.rows))):
            filled = [cell for cell in self.rows[row][1] if not is_blank(cell)]
            if len(filled) != 1 or not isinstance(filled[0], str) or not _SENTENCE.match(filled[0]):
                break
            self.found.setdefault(row, "text below the table")

    def by_numbers(self) -> None:
        """The last rows of each block, if their numbers are statistics of the rows above."""
        for end in self._block_ends():
            for start in range(max(end - _LONGEST_SUMMARY, 0), end):
                tail = range(start, end)
                if not self.found.keys() & tail and self._is_summary(tail):
                    self.found |= dict.fromkeys(tail, "a statistic of the rows above")
                    break

    def _bears_out(self, label: str, row: int) -> bool:
        statistics = (self.numbers.statistic(row, above) for above in self._readings_above(row))
        return any(found and found.is_extreme == labels.says_extreme(label) for found in statistics)

    def _is_summary(self, tail: range) -> bool:
        """If the match could be chance, its first row is noted as doubtful."""
        for above in self._readings_above(tail.start):
            statistics = self._distinct_statistics(tail, above)
            telling = [statistic for statistic in statistics if statistic.is_telling]
            if statistics and self._stands_apart(tail.start) and (telling or statistics[0].name == "sum"):
                return bool(telling) or is_blank(self.first_cells[tail.start])
            chances = [chance for statistic in telling for chance in statistic.chances]
            if len(chances) > 1 and statistics[0].is_telling:
                if math.prod(chances) < _BY_CHANCE:
                    return True
                if math.prod(chances) < _SUSPICIOUS:
                    self.doubtful.add(tail.start)
        return False

    def _distinct_statistics(self, rows: range, above: Indices) -> list[Statistic]:
        """One for each row, or else none."""
        found: dict[str, Statistic] = {}
        for row in rows:
            statistic = self.numbers.statistic(row, above)
            if statistic is None or statistic.name in found:
                return []
            found[statistic.name] = statistic
        return list(found.values())

    def _readings_above(self, row: int) -> list[Indices]:
        """What a summary in this row may be of: all readings so far, or their last block."""
        is_reading = np.ones(row, bool)
        is_reading[[index for index in self.found if index < row]] = False
        above = np.flatnonzero(is_reading)
        starts = self._block_starts(above)
        blocks = [above, above[starts[-1] :]] if starts else [above]
        return [block for block in blocks if len(block) >= _FEWEST_READINGS]

    def _block_starts(self, rows: Indices) -> list[int]:
        """Where these rows resume after a blank row, or after one that is not among them."""
        return list(map(int, np.flatnonzero(np.diff(self.row_numbers[rows]) > self.spacing) + 1))

    def _block_ends(self) -> list[int]:
        ends = {len(self.rows), *self.found, *self._block_starts(np.arange(len(self.rows)))}
        if len(self.rows) > _LONG_TABLE:
            return sorted(ends)[-2:]
        return sorted(ends | {row + 1 for row, cell in enumerate(self.first_cells) if self._is_odd(cell)})

    def _is_odd(self, first_cell: object) -> bool:
        """Blank, or no plain number in a table whose rows start with one."""
        is_number = looks_numeric(first_cell) and not str(first_cell).endswith("%")
        return is_blank(first_cell) or (looks_numeric(self.first_cells[0]) and not is_number)

    def _stands_apart(self, row: int) -> bool:
        """After a blank row or a summary, or without a run number like those of the two rows before."""
        after_blank = self.row_numbers[row] - self.row_numbers[row - 1] > self.spacing
        *before, first = self.first_cells[row - 2 : row + 1]
        is_unnumbered = self._is_odd(first) and not any(map(self._is_odd, before))
        return bool(after_blank) or is_unnumbered or row - 1 in self.found


def _quoted(label: str) -> str:
    return f"'{label.strip()[:40]}'"
