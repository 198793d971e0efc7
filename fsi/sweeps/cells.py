"""The cells that a sweep's results fill: those of each row after its varied values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from fsi.results.outputs import Outputs
from fsi.sweeps.journal import Row, csv_lines


@dataclass(frozen=True)
class ResultCells:
    """The columns of a table that are not varied, and the conditions that all its rows share."""

    names: tuple[str, ...]
    conditions: Mapping[str, float]

    def of(self, part: Outputs) -> Iterator[Row]:
        """The cells of each of some points. A point that failed still shows its conditions."""
        indices = part.rows.tolist()
        cells: dict[str, list[Any]] = {name: values.tolist() for name, values in part.numbers.items()}
        cells |= {name: [value] * len(indices) for name, value in self.conditions.items()}
        cells["iterations"] = [count if math.isnan(count) else int(count) for count in cells["iterations"]]
        cells["warnings"] = [" ".join(part.warnings.get(index, ())) for index in indices]
        cells["error"] = [str(part.errors.get(index, "")) for index in indices]
        return zip(*(cells[name] for name in self.names), strict=True)

    def as_lines(self, part: Outputs) -> list[bytes]:
        """The same as lines of CSV. Printing takes a third as long as solving, so the workers do it."""
        return csv_lines(self.of(part))
