"""The one rule of all readers: each column and row of a file is used, or named as left out."""

from collections.abc import Callable, Iterable, Sequence

from fsi.files.sheets.account import Account, quoted
from fsi.files.sheets.cells import Cells
from fsi.files.sheets.headers import key_words, meaning, shows_a_unit
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.page import Row
from fsi.files.sheets.vocabulary import BEARING, BOOKKEEPING, IDENTIFIERS

_MOST_ROWS_NAMED = 12
_MOST_NOTES = 200
_ROWS_OF_A_TABLE = 3


class Ledger:
    """What has been read of a sheet so far. Columns are known by their index."""

    def __init__(self, name: str, cells: Cells) -> None:
        self.used: dict[str, int] = {}
        self.warnings = list(cells.warnings)
        self._name, self._header = name, cells.header
        self._notes = cells.titles + cells.comments
        self._harmless: set[int] = set()
        self._left_out = [f"worksheet '{worksheet}'" for worksheet in cells.other_worksheets]
        for rows, reason in (cells.titles, "above the header"), (cells.comments, "comment"):
            if rows:
                self.leave_out([number for number, _ in rows], reason)
        if sum(sum(map(looks_numeric, row)) > 1 for _, row in cells.titles) >= _ROWS_OF_A_TABLE:
            self.warnings.append("the numbers above the header look like another table, and are not used.")

    def set_aside(self, indices: Iterable[int]) -> None:
        """Columns that the reader knows not to matter are named, but not warned of."""
        self._harmless.update(indices)

    def leave_out(self, row_numbers: Sequence[int], reason: str) -> str:
        self._left_out.append(f"{_name_rows(row_numbers)} ({reason})")
        return self._left_out[-1]

    def close(self, cells_of: Callable[[int], Sequence[object]], asked: Iterable[str]) -> Account:
        """`asked` are all keys that the reader looked for, found or not."""
        used = {key: self._header[self.used[key]] for key in sorted(self.used, key=self.used.__getitem__)}
        unused, doubtful = [], []
        for index, header in enumerate(self._header):
            if index in self.used.values() or all(map(is_blank, cells := cells_of(index))):
                continue
            name = header or f"Unnamed column {index + 1}"
            unused.append(name)
            if index not in self._harmless and _could_bear(name, cells, used.values()):
                doubtful.append(name)
        warnings = list(dict.fromkeys(self.warnings))
        if doubtful:
            subject = f"columns {quoted(doubtful)} are" if doubtful[1:] else f"column {quoted(doubtful)} is"
            warnings.append(f"the {subject} not used, and could bear on the result.")
        if note := _note_on(set(asked) - used.keys(), self._notes):
            warnings.append(f"{note} is not used. Give it as a column, if it bears on the result.")
        return Account(
            self._name, used, unused + self._left_out, [f"{self._name}: {text}" for text in warnings]
        )


def _could_bear(header: str, cells: Sequence[object], used_headers: Iterable[str]) -> bool:
    """Whether to warn of an unused column. Numbers could bear on the result unless known not to."""
    words = meaning(header).words
    if "nominal" in words and any((words & meaning(used).words) - {"nominal"} for used in used_headers):
        return False  # the actual value was used
    if words & BOOKKEEPING and words <= BOOKKEEPING | {
        "s",
        "h",
        "extreme",
    }:  # min, for minutes, reads as an extreme
        return False
    if words & BEARING or shows_a_unit(header):
        return True
    if words & IDENTIFIERS:
        return False
    filled = [cell for cell in cells if not is_blank(cell)]
    return any(map(looks_numeric, filled)) and not _counts_rows(filled)


def _counts_rows(cells: Sequence[object]) -> bool:
    texts = [str(cell).strip().removesuffix(".0") for cell in cells]
    first = int(texts[0] == "1")
    return len(texts) > 2 and all(text == str(count) for count, text in enumerate(texts, first))


def _note_on(keys: Iterable[str], notes: Sequence[Row]) -> str | None:
    """Names the first note that gives a value for one of the keys, like `Temperature: 24 °C` in a title."""
    wanted = [words for words in map(key_words, keys) if words & BEARING]
    for number, cells in notes[:_MOST_NOTES]:
        text = " ".join(str(cell).strip() for cell in cells if not is_blank(cell))
        if any(map(str.isdigit, text)) and any(words <= meaning(text).words for words in wanted):
            return f"the note '{text[:60]}' in row {number}"
    return None


def _name_rows(numbers: Sequence[int]) -> str:
    """`row 3`, or `rows 1 to 4, 9`."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    named = [
        str(first) if first == last else f"{first} to {last}" for first, last in spans[:_MOST_ROWS_NAMED]
    ]
    more = f" and so on, {len(numbers):,} in all" if len(spans) > _MOST_ROWS_NAMED else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(named)}{more}"
