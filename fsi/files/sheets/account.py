"""What became of the columns and rows of a sheet, as results report it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from fsi.files.source import SourceFile


@dataclass(frozen=True)
class Account:
    name: str
    columns: dict[str, str]
    """The header that was used for each key."""
    left_out: list[str]
    """The headers of the other columns; then rows and worksheets, each with its reason."""
    warnings: list[str]
    file: SourceFile | None = None
    notes: list[str] = field(default_factory=list)
    """The sheet's titles, comments and footnotes, and the worksheet's name, in their own words."""

    def to_dict(self) -> dict[str, Any]:
        notes = {"notes": list(self.notes)} if self.notes else {}
        return {"columns": dict(self.columns), "left_out": list(self.left_out), **notes}

    def note(self) -> str:
        """A line to print under a table of results."""
        left_out = f" Left out: {'; '.join(self.left_out)}." if self.left_out else ""
        notes = f" The sheet says: {quoted(self.notes)}." if self.notes else ""
        return f"From {self.name}: {'; '.join(self.columns.values())}.{left_out}{notes}"


def quoted(headers: Iterable[str]) -> str:
    return ", ".join(f"'{header}'" for header in headers)
