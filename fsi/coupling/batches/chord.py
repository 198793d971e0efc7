"""Many operating points solved at once by the chord method: Newton with the Jacobian of one point for all.

A step then costs one evaluation of the film and one product with a matrix. The points are solved in waves, and
each wave starts from a polynomial through the solutions of the earlier ones, so most points need a step or two.
The polynomial is only a start: a point counts as solved when its own residual is below the tolerance.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fsi.case.constants import CLOSED_GAP_MM
from fsi.coupling.newton import Jacobian
from fsi.flow.grid import least
from fsi.model.model import Model
from fsi.model.point import Point
from fsi.model.problem import Problem, State
from fsi.numerics.arrays import Array, Indices, Mask, Number
from fsi.numerics.polynomial import Polynomial

_WAVES = 16, 96, 512
"""The numbers of points after which the polynomial is fitted anew."""
_WAVES_TO_LEARN_LOADS = 2
"""After this many waves, the compliances are made quicker for loads like those seen so far."""
_VALUES_AT_ONCE = 160_000
"""The size of the fields that step together. With fewer values, Python's overhead shows; more gain nothing."""
_STEPS = 8
"""The most steps in one turn, after which the points that are still unsettled are grouped anew."""
_TURNS = 4
"""A point that has not settled after this many turns is left to a narrower batch, which has a nearer Jacobian."""
_STRAGGLERS = 0.3
"""Points stop stepping together when only this fraction of them is unsettled. Those go on in the next turn."""
_TRUST_RADIUS = 0.7
"""By how much the logarithm of any gap may differ from the anchor's. Other solutions differ severalfold."""
_NARROWEST_MM = 10 * CLOSED_GAP_MM
"""The narrowest gap that arrays accept. Whether a narrower one is open is for a solve of its own to say."""


@dataclass(frozen=True, eq=False)
class Settled:
    """Some points after a turn of steps. The state holds all of them, solved or not."""

    rows: Indices
    state: State
    is_solved: Mask
    evaluations: Indices


class Chord:
    """The chord method for the points of a model, with the Jacobian of one solved point, the anchor."""

    def __init__(self, model: Model, point: Point, anchor: State, tolerance: float) -> None:
        self._model, self._point, self._tolerance = model, point, tolerance
        self._gap = anchor.problem.nodal_width(anchor.opening)
        # The Jacobian differs least between points when it takes residuals over the gap plus the walls' largest
        # movement, their stroke, and gives changes of the gap's logarithm.
        stroke = np.abs(anchor.opening).max()
        self._stroke_per_MPa = stroke / anchor.problem.pressure_MPa
        self._inverse = (
            Jacobian(anchor.problem, anchor.films).solve(np.diagflat(self._gap + stroke)) / self._gap
        )

    def solve(self, coordinates: Array, estimate: Array | None = None) -> Iterator[Settled]:
        """Solve all points. `coordinates` has a column for each, and the solution is smooth in them.

        `estimate` is each point's widening (rows) on a coarser mesh. The polynomial then only has to correct that.
        """
        count = coordinates.shape[1]
        order = np.random.default_rng(0).permutation(count)  # so that each wave is spread over all points
        # The widening is ln(h/h_anchor) at the nodes.
        widening, is_solved = np.zeros((count, len(self._gap))), np.zeros(count, dtype=bool)
        waves = np.split(order, [size for size in _WAVES if 1.5 * size < count])
        loads: list[Array] = []
        for index, wave in enumerate(waves):
            if index == _WAVES_TO_LEARN_LOADS and is_solved.sum() > _WAVES[0]:
                self._model = self._model.expecting(np.hstack(loads), self._tolerance / 2)
            widening[wave] = _start(wave, coordinates, widening, is_solved, estimate)
            for settled in self._settle(wave, widening, is_solved):
                if index < _WAVES_TO_LEARN_LOADS:
                    loads.append(settled.state.loads[:, settled.is_solved])
                yield settled
            if not is_solved.any():
                return

    def _settle(self, rows: Indices, widening: Array, is_solved: Mask) -> Iterator[Settled]:
        """Solve one wave of points. It updates `widening` and `is_solved` as it goes."""
        evaluations = np.zeros(len(widening), dtype=np.intp)
        at_once = max(1, _VALUES_AT_ONCE // sum(gap.grid.z.size for gap in self._model.gaps))
        for turn in range(1, _TURNS + 1):
            stragglers = _STRAGGLERS if turn < _TURNS and len(rows) > at_once else 0
            unsettled = []
            for part in np.array_split(rows, math.ceil(len(rows) / at_once)):
                problem = Problem.of(self._model.at(part), self._point)
                state, is_settled, ahead = self._iterate(problem, widening[part].T.copy(), stragglers)
                widening[part] = ahead.T
                evaluations[part] += len(state.residuals)
                is_near = np.abs(ahead).max(axis=0) < _TRUST_RADIUS
                narrowest = reduce(
                    np.minimum, [least(gap.rest_width) for gap in problem.model.gaps], state.films.least_width
                )
                is_solved[part] = is_settled & is_near & (narrowest > _NARROWEST_MM)
                unsettled.append(part[is_near & ~is_settled])
                yield Settled(part, state, is_solved[part], evaluations[part])
            rows = np.concatenate(unsettled)
            if not len(rows):
                break

    def _iterate(self, problem: Problem, widening: Array, stragglers: float) -> tuple[State, Mask, Array]:
        """The state once most points have settled, which of them have, and the widening one step further."""
        residuals: list[float] = []
        model, stroke = problem.model, self._stroke_per_MPa * problem.pressure_MPa
        films = None
        while True:
            nodal_gap = self._gap * np.exp(widening)
            opening = nodal_gap - model.nodal_rest_width
            films = problem.films(opening, near=films)
            piston, opened = model.walls_under(problem.loads(films))
            change = opened - opening
            mismatch = problem.mismatch(opening, change)
            residuals.append(float(mismatch.max()))
            widening = widening + self._inverse @ (change / (nodal_gap + stroke))
            is_settled = mismatch < self._tolerance
            if len(residuals) == _STEPS or 1 - is_settled.mean() <= stragglers:
                return State(problem, opening, films, residuals, piston), is_settled, widening


def _start(
    rows: Indices, coordinates: Array, widening: Array, is_solved: Mask, estimate: Array | None
) -> Number:
    """The widening from which some points start, from that of the points that are solved."""
    start, of_solved = (0.0, 0.0) if estimate is None else (estimate[rows], estimate[is_solved])
    if not is_solved.any():
        return start
    correction = Polynomial.through(coordinates[:, is_solved], widening[is_solved] - of_solved)
    return start + correction.at(coordinates[:, rows])
