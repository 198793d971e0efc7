"""One batch of operating points, solved as arrays around its anchor.

A point that this cannot settle, for whatever reason, is left over for a narrower batch. In the end it is solved
alone, which gives it its own result or its own error.
"""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fsi.case.mounting import SEALS
from fsi.case.unit import Unit
from fsi.case.varied import at_rows
from fsi.coupling.batches.anchor import Anchor
from fsi.coupling.batches.grouping import Batch, divided, narrower
from fsi.coupling.equilibrium import Finder, equilibrium
from fsi.coupling.newton import TOLERANCE
from fsi.errors import FsiError
from fsi.model.changes import apply
from fsi.numerics.arrays import Array, Indices
from fsi.numerics.threads import single_thread
from fsi.results.batch_outputs import all_numbers, main_numbers
from fsi.results.result import SCALARS
from fsi.results.solve import solve_point
from fsi.solid.materials import Compliances

MAIN_OUTPUTS = ("lambda_per_MPa", "fall_rate_um_s", "area_zero_mm2", "min_gap_um")


@dataclass(frozen=True, eq=False)
class Solutions:
    rows: Indices
    numbers: dict[str, Array]
    """NaN where a point has an error."""
    warnings: dict[int, list[str]] = field(default_factory=dict)
    errors: dict[int, FsiError] = field(default_factory=dict)
    """Both by row."""

    @classmethod
    def blank(cls, count: int, outputs: Iterable[str]) -> "Solutions":
        return cls(np.arange(count), {name: np.full(count, np.nan) for name in outputs})

    def take_in(self, part: "Solutions") -> None:
        """For solutions that began blank."""
        for name, values in part.numbers.items():
            self.numbers[name][part.rows] = values
        self.warnings.update(part.warnings)
        self.errors.update(part.errors)


@dataclass(frozen=True, eq=False)
class BatchSolver:
    """Solves variations of one unit and one operating point."""

    unit: Unit
    conditions: dict[str, float]
    condenser: Compliances
    in_full: bool
    """Whether to give all of a result's numbers, and its warnings. Else only the MAIN_OUTPUTS."""
    tolerance: float = TOLERANCE
    find: Finder = equilibrium

    @property
    def outputs(self) -> tuple[str, ...]:
        return SCALARS if self.in_full else MAIN_OUTPUTS

    @single_thread()
    def __call__(self, batch: Batch) -> tuple[Solutions, list[Batch]]:
        """The points that are done, and batches of the others."""
        if len(batch) == 1:
            return self._alone(batch), []
        solutions = Solutions.blank(0, self.outputs)
        # A wild point spoils its own column only, and an error comes again when its point is solved alone.
        with contextlib.suppress(FsiError), np.errstate(all="ignore"):
            anchor = Anchor.of(self.unit, self.conditions, batch, self.condenser, self.find)
            if math.isfinite(least_gap_mm := anchor.least_vouched_gap_mm()):
                solutions = self._around(anchor, batch.part(np.flatnonzero(anchor.peers())), least_gap_mm)
        left_over = np.flatnonzero(~np.isin(batch.rows, solutions.rows))
        return solutions, narrower(self.unit, batch.part(left_over))

    def solve_all(self, pending: list[Batch], count: int) -> Solutions:
        """Here and now, for batches that hold the rows from 0 to `count`."""
        whole = Solutions.blank(count, self.outputs)
        while pending:
            done, left_over = self(pending.pop())
            pending += left_over
            whole.take_in(done)
        return whole

    def _alone(self, batch: Batch) -> Solutions:
        row = int(batch.rows[0])
        try:
            unit, point = apply(self.unit, self.conditions, batch.changes(0))
            result = solve_point(unit, point, self.condenser, self.in_full, self.find)
            numbers = {name: np.array([getattr(result, name)], dtype=float) for name in self.outputs}
        except FsiError as error:
            return Solutions(batch.rows, dict.fromkeys(self.outputs, np.array([np.nan])), errors={row: error})
        return Solutions(batch.rows, numbers, {row: result.warnings} if self.in_full else {})

    def _around(self, anchor: Anchor, batch: Batch, least_gap_mm: float) -> Solutions:
        if not self.in_full:
            outcome = main_numbers(anchor, batch, self.condenser, self.tolerance)
        else:
            outcome = all_numbers(anchor, batch, self.condenser, partial(self._free_lambda, batch))
        is_solved = outcome.is_solved & (outcome.numbers["min_gap_um"] > 1e3 * least_gap_mm)
        solved = np.flatnonzero(is_solved)
        return Solutions(
            batch.rows[solved],
            {name: outcome.numbers[name][solved] for name in self.outputs},
            {int(batch.rows[i]): texts for i, texts in outcome.warnings.items() if is_solved[i]},
        )

    def _free_lambda(self, batch: Batch) -> Array:
        """Points that differ in their jacket ratio and seals alone share one free solution."""
        fixed = {key: float(batch.varied[key][0]) for key in SEALS if key in batch.varied} | {
            "jacket_ratio": 0.0
        }
        varied = {key: column for key, column in batch.varied.items() if key not in fixed}
        table = np.column_stack([np.zeros(len(batch)), *varied.values()])
        _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        free = Batch(np.arange(len(first)), batch.fixed | fixed, at_rows(varied, first))
        solved = replace(self, in_full=False).solve_all(divided(self.unit, free), len(first))
        return solved.numbers["lambda_per_MPa"][which.ravel()]
