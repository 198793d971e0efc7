"""The record of what is read from a sheet. At the end, it applies the rule to all that was not read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from fsi.files.quantities import plain
from fsi.files.sheets import rule
from fsi.files.sheets.account import Account, name_rows, quoted
from fsi.files.sheets.cells import Cells
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.page import Row

_MOST_NOTES_SHOWN, _MOST_NOTES_WARNED_OF, _MOST_NOTES = 30, 5, 500
_LONGEST_NOTE = 300
_ROWS_OF_A_TABLE = 3


@dataclass(frozen=True)
class Note:
    """A title, a comment, a footnote or a worksheet's name."""

    text: str
    subject: str
    """How a warning names it."""


class Ledger:
    """What has been read of a sheet so far. Columns are known by their index."""

    def __init__(self, name: str, cells: Cells, ignore_option: str) -> None:
        self.used: dict[str, int] = {}
        self.warnings = list(cells.warnings)
        self.senses: list[str] = []
        """How the sheet is read, in the words of `vocabulary.OPPOSITES`."""
        self._name, self._cells, self._ignore_option = name, cells, ignore_option
        self._harmless: set[int] = set()
        self._ignored_notes: set[Note] = set()
        self._left_out = [f"worksheet '{worksheet}'" for worksheet in cells.other_worksheets]
        self._notes = (
            [Note(cells.worksheet, f"the worksheet's name '{cells.worksheet}'")] if cells.worksheet else []
        )
        if cells.titles:
            self.leave_out([number for number, _ in cells.titles], "above the header")
        numeric = [row for row in cells.titles if sum(map(looks_numeric, row[1])) > 1]
        if len(numeric) >= _ROWS_OF_A_TABLE:
            self.warnings.append("the numbers above the header look like another table, and are not used.")
        self.add_notes(cells.titles)
        self.add_notes((number, [text]) for (number, _), text in cells.markup.comments.items())

    def add_notes(self, rows: Iterable[Row]) -> None:
        """Keep the text of rows that are no readings."""
        for number, cells in rows:
            text = " ".join(" ".join(str(cell) for cell in cells if not is_blank(cell)).split()).lstrip("# ")
            if plain(text[:_LONGEST_NOTE]) and len(self._notes) < _MOST_NOTES:
                self._notes.append(Note(text, f"the note '{_shortened(text, 80)}' in row {number}"))

    def ignore_note(self, text: str) -> bool:
        """Never warn of the notes that start with this text. Returns whether there are any."""
        start = plain(text.removesuffix("…"))
        found = {note for note in self._notes if start and plain(note.text[:_LONGEST_NOTE]).startswith(start)}
        self._ignored_notes |= found
        return bool(found)

    def set_aside(self, indices: Iterable[int]) -> None:
        """Vouch for columns that are known not to matter. They are named, but not warned of."""
        self._harmless.update(indices)

    def leave_out(self, row_numbers: Sequence[int], reason: str) -> str:
        """Record rows that are not read. Returns their name in the account."""
        self._left_out.append(f"{name_rows(row_numbers)} ({reason})")
        return self._left_out[-1]

    def name_of(self, index: int) -> str:
        """A column's header, or a name for a column that has none."""
        return self._cells.header[index] or f"Unnamed column {index + 1}"

    def unused(self, cells_of: Callable[[int], Sequence[object]]) -> dict[int, bool]:
        """For each filled column that was not read, whether it is doubtful."""
        return {
            index: index not in self._harmless and not rule.is_bookkeeping(header, cells)
            for index, header in enumerate(self._cells.header)
            if index not in self.used.values() and not all(map(is_blank, cells := cells_of(index)))
        }

    def close(self, cells_of: Callable[[int], Sequence[object]]) -> Account:
        """The account of the sheet, with the warnings that the rule asks for."""
        used = {
            key: self._cells.header[self.used[key]] for key in sorted(self.used, key=self.used.__getitem__)
        }
        unused = self.unused(cells_of)
        warnings = list(dict.fromkeys(self.warnings))
        if hidden := [
            self.name_of(i) for i in sorted(self._cells.markup.hidden_columns & {*self.used.values()})
        ]:
            warnings.append(f"{quoted(hidden)} is used, although it is hidden in the worksheet.")
        if doubtful := [self.name_of(index) for index, is_doubtful in unused.items() if is_doubtful]:
            subject = f"columns {quoted(doubtful)} are" if doubtful[1:] else f"column {quoted(doubtful)} is"
            warnings.append(f"the {subject} not used, and could bear on the result. {self._remedy}")
        warnings += self._note_warnings(list(used.values()))
        notes = [_shortened(note.text, _LONGEST_NOTE) for note in self._notes[:_MOST_NOTES_SHOWN]]
        if len(self._notes) > _MOST_NOTES_SHOWN:
            notes.append("… and more")
        left_out = [*map(self.name_of, unused), *self._left_out]
        return Account(
            self._name, used, left_out, [f"{self._name}: {text}" for text in warnings], notes=notes
        )

    @property
    def _remedy(self) -> str:
        return f"Name what does not matter with {self._ignore_option}."

    def _note_warnings(self, headers: list[str]) -> list[str]:
        found = [
            f"{note.subject} {doubt}. {self._remedy}"
            for note in self._notes
            if note not in self._ignored_notes
            and (doubt := rule.doubt_about_note(note.text, self.senses, headers))
        ]
        if len(found) > _MOST_NOTES_WARNED_OF + 1:
            more = len(found) - _MOST_NOTES_WARNED_OF
            found[_MOST_NOTES_WARNED_OF:] = [
                f"{more} more notes could bear on the result. Read them in the file."
            ]
        return found


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
