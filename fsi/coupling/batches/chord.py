"""Many operating points solved at once by the chord method: Newton with the Jacobian of one point for all.

A step then costs one evaluation of the film and one product with a matrix. The points are solved in waves, and
each wave starts from a polynomial through the solutions of the earlier ones, so most points need a step or two.
The polynomial is only a start: a point counts as solved when its own residual is below the tolerance.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fsi.coupling.newton import Jacobian
from fsi.flow.grid import least
from fsi.model.model import Family
from fsi.model.problem import CLOSED_MM, Problem, State
from fsi.numerics.arrays import Array, Indices, Mask
from fsi.numerics.polynomial import Polynomial

_WAVES = 16, 96, 512
"""The numbers of points after which the polynomial is fitted anew."""
_WAVES_TO_LEARN_LOADS = 2
_VALUES_AT_ONCE = 160_000
"""Of a field. With fewer, Python's overhead shows; more gain nothing."""
_STEPS = 8
_TURNS = 4
_STRAGGLERS = 0.3
"""Points stop stepping together when only this share is unsettled. Those go on in the next turn."""
_REACH = 0.7
"""By how much the logarithm of any gap may differ from the anchor's."""
_NARROWEST_MM = 10 * CLOSED_MM
"""Whether a narrower gap is open, at rest or under load, is for a solve of its own to say."""


@dataclass(frozen=True, eq=False)
class Settled:
    rows: Indices
    state: State
    """Of all these rows, solved or not."""
    is_solved: Mask
    evaluations: Indices


class Chord:
    """Around the solution of one point, the anchor."""

    def __init__(self, family: Family, anchor: State) -> None:
        self._family, self._tolerance = family, family.tolerance
        self._gap = anchor.problem.nodal_gap(anchor.opening)
        # The Jacobian differs least between points when it takes residuals over the gap plus the walls' largest
        # movement, their stroke, and gives changes of the gap's logarithm.
        stroke = np.abs(anchor.opening).max()
        self._stroke_per_MPa = stroke / anchor.problem.pressure_MPa
        self._inverse = (
            Jacobian(anchor.problem, anchor.film).solve(np.diagflat(self._gap + stroke)) / self._gap
        )

    def solve(self, coordinates: Array) -> Iterator[Settled]:
        """`coordinates` has a column for each point, and the solution is smooth in them."""
        count = coordinates.shape[1]
        order = np.random.default_rng(0).permutation(count)  # so that each wave is spread over all points
        # ln(h/h_anchor) at the nodes
        widening, is_solved = np.zeros((count, len(self._gap))), np.zeros(count, dtype=bool)
        waves = np.split(order, [size for size in _WAVES if 1.5 * size < count])
        loads: list[Array] = []
        for index, wave in enumerate(waves):
            if index == _WAVES_TO_LEARN_LOADS and is_solved.sum() > _WAVES[0]:
                self._family.expect(np.hstack(loads))
            for settled in self._settle(wave, widening, coordinates, is_solved):
                if index < _WAVES_TO_LEARN_LOADS:
                    loads.append(
                        settled.state.problem.loads(settled.state.film.pressure)[:, settled.is_solved]
                    )
                yield settled
            if not is_solved.any():
                return

    def _settle(
        self, rows: Indices, widening: Array, coordinates: Array, is_solved: Mask
    ) -> Iterator[Settled]:
        """One wave. It updates `widening` and `is_solved` as it goes."""
        if is_solved.any():
            guess = Polynomial.through(coordinates[:, is_solved], widening[is_solved])
            widening[rows] = guess.at(coordinates[:, rows])
        evaluations = np.zeros(len(widening), dtype=np.intp)
        at_once = max(1, _VALUES_AT_ONCE // self._family.grid.z.size)
        for turn in range(1, _TURNS + 1):
            stragglers = _STRAGGLERS if turn < _TURNS and len(rows) > at_once else 0
            unsettled = []
            for part in np.array_split(rows, math.ceil(len(rows) / at_once)):
                problem = self._family.problem(part)
                state, is_settled, ahead = self._iterate(problem, widening[part].T.copy(), stragglers)
                widening[part] = ahead.T
                evaluations[part] += len(state.residuals)
                is_near = np.abs(ahead).max(axis=0) < _REACH
                narrowest = np.minimum(least(state.film.gap), least(problem.interface.rest_gap))
                is_solved[part] = is_settled & is_near & (narrowest > _NARROWEST_MM)
                unsettled.append(part[is_near & ~is_settled])
                yield Settled(part, state, is_solved[part], evaluations[part])
            rows = np.concatenate(unsettled)
            if not len(rows):
                break

    def _iterate(self, problem: Problem, widening: Array, stragglers: float) -> tuple[State, Mask, Array]:
        """The last state, which of its points are settled, and the widening one step further."""
        residuals: list[float] = []
        interface, stroke = problem.interface, self._stroke_per_MPa * problem.pressure_MPa
        film = None
        while True:
            nodal_gap = self._gap * np.exp(widening)
            opening = nodal_gap - interface.nodal_rest_gap
            film = problem.film(problem.gap(opening), near=film)
            loads = problem.loads(film.pressure)
            piston = interface.piston_compliance @ loads
            change = interface.bore_compliance @ loads - piston - opening
            mismatch = problem.mismatch(opening, change)
            residuals.append(float(mismatch.max()))
            widening = widening + self._inverse @ (change / (nodal_gap + stroke))
            is_settled = mismatch < self._tolerance
            if len(residuals) == _STEPS or 1 - is_settled.mean() <= stragglers:
                return State(problem, opening, film, residuals, piston), is_settled, widening
