"""The solution that the instrument reaches: P and Pj are raised together from rest, in stages.

Pressure on the cylinder's foot can give a unit three solutions at one pressure: open, unstable, and all but
shut. The open one ends at a fold, where the Jacobian's determinant falls to zero and the gap snaps shut.
Each stage must lie close to what the last one predicts, and the closer the lower that determinant has fallen.
So the path can neither jump to another solution nor step over a fold.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fsi.coupling.newton import newton
from fsi.errors import InputError
from fsi.flow.laws import Flow, flow_law
from fsi.fluids.law import FluidLaw
from fsi.model.interface import Interface
from fsi.model.problem import NotConverged, Problem, State
from fsi.numerics.arrays import Array, Number

REACH = 0.3
"""By how much a gap may differ from its prediction, far from a fold. Other solutions differ severalfold."""
_FIRST_OPENING = 1.2
"""In gaps at rest. Up to there the film keeps about the pressure profile that it has at rest."""
_MOST_NARROWING = 0.5
"""Of a gap in one stage, as predicted."""
_SHORTEST_STEP = 2e-4
"""Of the pressure reached. It is how well the end of a path is located."""
_LOWEST_MPA = 1e-3
_FIRM = 0.8
_LOOSE, _TIGHT = 0.02, 1e-5
"""A firm stage only has to predict the next. Near a fold, a loose one could lie where there is no solution."""
_CLOSING = 0.05
"""A path that ends with less than this share of the gap at rest has closed the gap."""
_FOLDING = 0.5
"""One that ends with less firmness than this has met a fold."""


@dataclass(frozen=True, eq=False)
class Stage:
    pressure_MPa: float
    opening: Array
    slope: Array
    """The opening's derivative by P."""
    next_step_MPa: float
    highest_log_determinant: float = 0.0
    firmness: float = 1.0
    """The Jacobian's determinant over its highest value so far: 1 far from a fold, and 0 at one."""

    def predict(self, problem: Problem) -> Array:
        return problem.moved(self.opening, (problem.pressure_MPa - self.pressure_MPa) * self.slope)


@dataclass(frozen=True)
class End:
    """Where a path cannot go on. It `stalls` where the cause is unknown."""

    kind: Literal["closes", "snaps shut", "snaps open", "stalls"]
    pressure_MPa: float
    z_mm: float
    gap_mm: float

    @property
    def is_fold(self) -> bool:
        return self.kind in ("snaps shut", "snaps open")


class Path:
    """One unit's way up from rest, on one mesh and at one jacket ratio.

    The stages do not depend on the pressures asked for, so keeping them changes no result.
    """

    def __init__(self, interface: Interface, law: FluidLaw, jacket_ratio: float, model: int) -> None:
        self._interface, self._law, self._jacket_ratio, self._model = interface, law, jacket_ratio, model
        viscous = Flow(law, 1.0, model)  # any pressure will do; the slope is only a first prediction
        at_rest = viscous.film_at_rest(interface.grid, interface.rest_gap, interface.radius)
        slope = self.problem(viscous).opening_per_MPa(at_rest)
        step = _FIRST_OPENING / float(np.abs(slope / interface.nodal_rest_gap).max())
        self._known: tuple[tuple[Stage, ...], End | None] = (Stage(0.0, 0 * slope, slope, step),), None

    def problem(self, flow: Flow) -> Problem:
        return Problem(self._interface, flow, self._jacket_ratio)

    def solve(self, flow: Flow, tolerance: float) -> State | End:
        """The solution at the flow's pressure, or the end that comes before it."""
        problem, pressure = self.problem(flow), float(flow.pressure_MPa)
        stages, end = self.up_to(pressure)
        if end and pressure > end.pressure_MPa * (1 + 5 * _SHORTEST_STEP):
            return end
        for stage in sorted(stages[-2:], key=lambda stage: abs(stage.pressure_MPa - pressure)):
            try:
                return newton(problem, stage.predict(problem), tolerance, REACH * stage.firmness)[0]
            except NotConverged:
                continue
        return end or self._end_after(stages[max(len(stages) - 2, 0)])

    def up_to(self, pressure_MPa: float) -> tuple[tuple[Stage, ...], End | None]:
        """The stages, of which the last is the first past this pressure; or all of them, and the end."""
        stages, end = self._known
        while stages[-1].pressure_MPa < pressure_MPa and not end:
            if following := self._stage_after(stages[-1]):
                stages = (*stages, following)
            else:
                end = self._end_after(stages[-1])
            self._known = stages, end  # in one piece, as threads share a path
        count = sum(stage.pressure_MPa < pressure_MPa for stage in stages)
        return stages[: count + 1], end if count == len(stages) else None

    def least_firmness_to(self, pressure_MPa: Number) -> Array:
        """A path that has passed close to a fold stays soft in that shape, while others raise its determinant."""
        stages, _ = self.up_to(float(np.max(pressure_MPa)))
        pressures, firmnesses = zip(*((stage.pressure_MPa, stage.firmness) for stage in stages), strict=True)
        return np.asarray(np.interp(pressure_MPa, pressures, np.minimum.accumulate(firmnesses)))

    def _stage_after(self, last: Stage) -> Stage | None:
        narrowing = float((-last.slope / (self._interface.nodal_rest_gap + last.opening)).max())
        step = min(last.next_step_MPa, _MOST_NARROWING / narrowing if narrowing > 0 else math.inf)
        while step > _SHORTEST_STEP * max(last.pressure_MPa, _LOWEST_MPA):
            try:
                return self._step(last, step)
            except (NotConverged, InputError):  # beyond the pressure asked for, the fluid's law may fail
                step /= 3
        return None

    def _step(self, last: Stage, step: float) -> Stage:
        problem = self.problem(flow_law(self._law, last.pressure_MPa + step, self._model))
        guess, reach = last.predict(problem), REACH * last.firmness
        for tolerance in _LOOSE, _TIGHT:
            state, jacobian = newton(problem, guess, tolerance, reach)
            highest = max(last.highest_log_determinant, jacobian.log_determinant)
            firmness = math.exp(jacobian.log_determinant - highest)
            if firmness > _FIRM:
                break
        if firmness < last.firmness / 2:
            raise NotConverged
        # A prediction's miss grows as the square of the step. Aim at 2/3 of the reach, and grow 5 times at most.
        miss = problem.distance(state.opening, guess).item()
        next_step = step * min(5, math.sqrt(2 / 3 * REACH * firmness / (miss + 1e-300)))
        slope = jacobian.solve(problem.opening_per_MPa(state.film))
        return Stage(last.pressure_MPa + step, state.opening, slope, next_step, highest, firmness)

    def _end_after(self, last: Stage) -> End:
        grid, rest_gap = self._interface.grid, self._interface.rest_gap
        gap = rest_gap + grid.field(last.opening)
        narrowest = float(grid.z.flat[gap.argmin()]), float(gap.min())
        if gap.min() < _CLOSING * rest_gap.min():
            return End("closes", last.pressure_MPa, *narrowest)
        if last.firmness > _FOLDING:
            return End("stalls", last.pressure_MPa, *narrowest)
        nodal_gap = grid.at_nodes(gap).ravel()
        node = np.abs(last.slope.ravel() / nodal_gap).argmax()
        fastest = float(grid.nodes[node]), float(nodal_gap[node])
        return End("snaps shut" if last.slope.flat[node] < 0 else "snaps open", last.pressure_MPa, *fastest)
