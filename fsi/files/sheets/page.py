"""A worksheet or a text file as rows of cells, before its header is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200

Row = tuple[int, Sequence[object]]
"""A row's number as the user's editor shows it, and its cells."""

Place = tuple[int, int]
"""A row's number, and a column's index."""


@dataclass(frozen=True)
class Page:
    rows: Iterable[Row]
    name: str = ""
    hidden: bool = False
    merged: dict[Place, int] = field(default_factory=dict)
    """How many columns each merged cell spans."""
    formulas: dict[Place, str] = field(default_factory=dict)
    aligned: bool = True
    """False between spaces, where a cell's place in its row does not tell what it stands over."""


def column_of(rows: Iterable[Row], index: int) -> list[object]:
    return [cells[index] if index < len(cells) else None for _, cells in rows]
