"""Rows that are no readings: a mean or a standard deviation, known by its formula, its label or its numbers."""

import math
import re

import numpy as np

from fsi.files.sheets import labels
from fsi.files.sheets.cell_units import holds_value
from fsi.files.sheets.cells import Cells
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.page import column_of
from fsi.files.sheets.statistics import Numbers, Statistic
from fsi.numerics.arrays import Indices

_FEWEST_READINGS = 3
_LONGEST_SUMMARY = 6
_LONG_TABLE = 500  # rows; a longer one is a trace, with a summary at its end if at all
_BY_CHANCE = 1e-3  # a match that is likelier than this by chance needs another sign
_SUSPICIOUS = 0.02  # and one that is likelier than this is worth no warning
FOOTNOTE = "text below the table"
_LIST_OF_PIECES = re.compile(r"(\w+ ){0,3}\w+ ?\+")
_SENTENCE = re.compile(r"[^\d#]*[^\W\d]{3}")


def summary_rows(
    cells: Cells, decimal_marks: set[str], measured: bool
) -> tuple[dict[int, str], dict[int, str]]:
    """The reason for each row that is no reading, and the doubt about each that may be none. Rows count from 0."""
    search = _Search(cells, decimal_marks)
    search.by_formula()
    search.by_label()
    search.for_footnotes()
    if measured:
        search.by_numbers()
    search.below_summaries()
    return search.found, {
        row: doubt for row, doubt in sorted(search.doubtful.items()) if row not in search.found
    }


class _Search:
    """The summaries of one table, as each kind of evidence finds them in turn."""

    def __init__(self, cells: Cells, decimal_marks: set[str]) -> None:
        self.cells, self.rows = cells, cells.rows
        self.numbers = Numbers(cells.header, cells.rows, decimal_marks)
        self.row_numbers = np.array([number for number, _ in cells.rows])
        self.spacing = np.diff(self.row_numbers).min() if len(self.rows) > 1 else 1  # 2 if double-spaced
        self.first_cells = column_of(cells.rows, next((i for i, name in enumerate(cells.header) if name), 0))
        self.found: dict[int, str] = {}
        self.doubtful: dict[int, str] = {}
        self.unclear: dict[int, str] = {}

    def by_formula(self) -> None:
        """Find the rows with a formula over the rows above."""
        rows = np.flatnonzero(np.isin(self.row_numbers, list(self.cells.computed_rows)))
        self.found |= dict.fromkeys(rows.tolist(), "a formula over the rows above")

    def by_label(self) -> None:
        """Find the rows with a summary's label. A label alone proves nothing where names are usual."""
        clear: dict[int, str] = {}
        in_place_of_number = set()
        for column in range(len(self.cells.header)):
            cells = column_of(self.rows, column)
            found = labels.labels_in(cells)
            others = [cell for row, cell in enumerate(cells) if row not in found] if found else []
            among_numbers = 2 * sum(map(looks_numeric, others)) > len(others)
            for row, label in found.items():
                leads = all(map(is_blank, self.rows[row][1][:column])) and not labels.could_be_a_person(label)
                if labels.is_clear(label) and (among_numbers or leads):
                    clear[row] = label
                    if among_numbers:
                        in_place_of_number.add(row)
                else:
                    self.unclear[row] = label
        if len(clear) == len(self.rows):  # a table of means is a table of readings
            means = {row for row, label in clear.items() if labels.says_mean(label)}
            self.found |= {row: _quoted(label) for row, label in clear.items() if means and row not in means}
        else:
            self._judge_clear_labels(clear, in_place_of_number)
        # Any other label counts only if all numbers bear it out, wherever it stands.
        for label in list(dict.fromkeys(self.unclear.values()))[:_LONG_TABLE]:
            rows = [row for row, other in self.unclear.items() if other == label]
            if all(self._bears_out(label, row) for row in rows):
                self.found |= dict.fromkeys(rows, _quoted(label))

    def _judge_clear_labels(self, clear: dict[int, str], in_place_of_number: set[int]) -> None:
        """A row with a clear label is a summary, unless it fills the columns and none of its numbers bears it out."""
        unlabelled = np.setdiff1d(np.arange(len(self.rows)), list(clear))
        for count, (row, label) in enumerate(sorted(clear.items())):
            names = labels.statistics_named(label)
            if (
                row in in_place_of_number
                or row - 1 in self.found
                or not self.numbers.fills_the_columns(row, unlabelled[:_LONG_TABLE])
                or count > _LONG_TABLE
                or any(
                    self.numbers.has_statistic(row, rows, names)
                    for rows in self._summed_up_by(row, unlabelled)
                )
            ):
                self.found[row] = _quoted(label)
            elif len(label) > 2:  # a shorter one is as likely the name of a piece or a point
                self.doubtful[row] = f"has the label {_quoted(label)}"

    def _summed_up_by(self, row: int, unlabelled: Indices) -> list[Indices]:
        """The sets of readings that a labelled row may sum up: those above it, or all."""
        return [*self._readings_above(row, fewest=2), *([unlabelled] if len(unlabelled) > 1 else [])]

    def below_summaries(self) -> None:
        """Find the rows under a summary that start with a label that no reading has, like `R²` or `CV`."""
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
        """Find the last rows of a table, if each is a lone text like `Measured by ...`."""
        if not self.rows or sum(not is_blank(cell) for cell in self.rows[0][1]) < 2:
            return
        for row in reversed(range(len(self.rows))):
            filled = [cell for cell in self.rows[row][1] if not is_blank(cell)]
            if len(filled) != 1 or not isinstance(filled[0], str) or not _SENTENCE.match(filled[0]):
                break
            # A name or a list of pieces is a row whose numbers are missing.
            is_name = " " not in filled[0].strip() and not holds_value(self.first_cells[0])
            if is_name or _LIST_OF_PIECES.match(filled[0]):
                break
            self.found.setdefault(row, FOOTNOTE)

    def by_numbers(self) -> None:
        """Find the last rows of each block, if their numbers are statistics of the rows above."""
        for end in self._block_ends():
            for start in range(max(end - _LONGEST_SUMMARY, 0), end):
                tail = range(start, end)
                if not self.found.keys() & tail and self._is_summary(tail):
                    self.found |= dict.fromkeys(tail, "a statistic of the rows above")
                    break

    def _bears_out(self, label: str, row: int) -> bool:
        names = labels.statistics_named(label)
        return any(self.numbers.statistic(row, above, names) for above in self._readings_above(row))

    def _is_summary(self, tail: range) -> bool:
        """Whether these rows are statistics. If the match could be chance, the first is noted as doubtful."""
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
                    self.doubtful[tail.start] = "equals a statistic of the rows above"
        return False

    def _distinct_statistics(self, rows: range, above: Indices) -> list[Statistic]:
        """A different statistic for each of the rows, or else an empty list."""
        found: dict[str, Statistic] = {}
        for row in rows:
            statistic = self.numbers.statistic(row, above)
            if statistic is None or statistic.name in found:
                return []
            found[statistic.name] = statistic
        return list(found.values())

    def _readings_above(self, row: int, fewest: int = _FEWEST_READINGS) -> list[Indices]:
        """The sets of rows that a summary in this row may be of: all readings so far, or their last block."""
        is_reading = np.ones(row, bool)
        is_reading[[index for index in self.found if index < row]] = False
        above = np.flatnonzero(is_reading)
        starts = self._block_starts(above)
        blocks = [above, above[starts[-1] :]] if starts else [above]
        return [block for block in blocks if len(block) >= fewest]

    def _block_starts(self, rows: Indices) -> list[int]:
        """Where these rows resume after a blank row, or after one that is not among them."""
        return list(map(int, np.flatnonzero(np.diff(self.row_numbers[rows]) > self.spacing) + 1))

    def _block_ends(self) -> list[int]:
        ends = {len(self.rows), *self.found, *self._block_starts(np.arange(len(self.rows)))}
        if len(self.rows) > _LONG_TABLE:
            return sorted(ends)[-2:]
        return sorted(ends | {row + 1 for row, cell in enumerate(self.first_cells) if self._is_odd(cell)})

    def _is_odd(self, first_cell: object) -> bool:
        """Whether a row's first cell is blank, or no plain number in a table whose rows start with one."""
        is_number = looks_numeric(first_cell) and not str(first_cell).endswith("%")
        return is_blank(first_cell) or (looks_numeric(self.first_cells[0]) and not is_number)

    def _stands_apart(self, row: int) -> bool:
        """Whether a row follows a blank row or a summary, or lacks the run number that the two before have."""
        after_blank = self.row_numbers[row] - self.row_numbers[row - 1] > self.spacing
        *before, first = self.first_cells[row - 2 : row + 1]
        is_unnumbered = self._is_odd(first) and not any(map(self._is_odd, before))
        return bool(after_blank) or is_unnumbered or row - 1 in self.found


def _quoted(label: str) -> str:
    return f"'{label.strip()[:40]}'"
