"""Results print as tables, in a terminal and in a notebook."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fsi.report.table import Table


class Shown(ABC):
    warnings: list[str]

    @abstractmethod
    def _tables(self) -> "list[Table]": ...

    def __repr__(self) -> str:
        return "\n\n".join([*(t.text() for t in self._tables()), *(f"Warning: {w}" for w in self.warnings)])

    def _repr_html_(self) -> str:
        from fsi.report.table import warnings_html

        return "".join(table.html() for table in self._tables()) + warnings_html(self.warnings)
