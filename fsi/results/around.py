"""What the film around the piston changes in the outputs of a centred solution."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fsi.case.motion import frames
from fsi.case.unit import fluid_law, has_motion, piston_top_mm, walls
from fsi.coupling.around import failures
from fsi.coupling.around.correction import Correction, centred_torque_N_m
from fsi.coupling.around.equilibrium import EquilibriumAround, equilibrium_around
from fsi.coupling.around.growth import growth_rate_per_s
from fsi.coupling.around.problem import StateAround
from fsi.coupling.solution import Solution
from fsi.errors import GapClosedError
from fsi.flow.around.fluid import FilmFluid
from fsi.numerics.arrays import Array
from fsi.results import around_warnings
from fsi.results.areas import Areas
from fsi.results.profile import Profile
from fsi.results.unrolled import Unrolled

_HARMONICS_FOR_GROWTH = 6
"""From here on, the series before the last gives the growth rate to three digits, and several times sooner."""
_INTERACTION = 3
"""The flow goes as h³, whose term in the square of a change has this factor."""


class AroundCorrection:
    """The film around the piston of one operating point, solved in each frame in which it is steady."""

    def __init__(self, centred: Solution, with_growth: bool) -> None:
        problem, areas = centred.fine.problem, Areas.of(centred.fine)
        self._unit, self._with_growth, self._centred = problem.model.unit, with_growth, centred.fine
        pressure, area = problem.pressure_MPa.item(), (areas.zero_mm2 + areas.growth_mm2).item()
        self._fluid = FilmFluid(fluid_law(self._unit), pressure)
        self._frames = frames(
            self._unit.motion, *walls(self._unit), pressure * area, piston_top_mm(self._unit)
        )
        self._parts = [equilibrium_around(self._unit, centred, self._fluid, frame) for frame in self._frames]
        states = [part.fine.state for part in self._parts]
        self.film = Unrolled(states)
        self.least_gap_mm = _least_gap_mm(states, self.film)
        self.total = Correction(*np.sum([part.fine.correction for part in self._parts], axis=0).tolist())
        self.residuals = self._parts[0].fine.steps
        self.rigid_growth_mm2 = self.total.area_rigid_mm2 - self.total.area_zero_mm2
        growth_error, self.fall_rate_error_um_s = _errors(self._parts)
        self.lambda_error_per_MPa = growth_error / ((areas.zero_mm2 + self.total.area_zero_mm2) * pressure)

    @property
    def film_loads(self) -> dict[str, tuple[Array, Array]]:
        """The heights of the wall's nodes, and the mean around the piston of the film's loads on them."""
        gap = self._centred.gap
        return {gap.drawn.edge: (gap.grid.nodes, self._centred.loads[gap.nodes, 0] + self.film.loads[:, 0])}

    @property
    def motion_numbers(self) -> dict[str, float]:
        if not has_motion(self._unit):
            return {}
        return {
            "film_force_N": float(np.hypot(*self._parts[0].fine.state.film.force_N())),
            "friction_torque_N_m": centred_torque_N_m(self._centred, self._frames[0]) + self.total.torque_N_m,
            "growth_rate_per_s": np.nan if self._growth_rate_per_s is None else self._growth_rate_per_s,
        }

    @property
    def warnings(self) -> list[str]:
        found = around_warnings.film_warnings(self.film, self._fluid.law, self.least_gap_mm)
        if len(self._parts) > 1:
            found.append(around_warnings.SUPERPOSED)
        if not self._frames[0].offsets_mm:  # a held piston cannot drift
            found += around_warnings.growth_warnings(self._growth_rate_per_s)
        return found

    def mean_profile(self, centred: Profile) -> Profile:
        """The profile of the means around the piston."""
        film, along = self.film, self.film.grid.profile
        piston, bore = (1e3 * along(change[..., :1]) for change in (film.piston_change, film.bore_change))
        pressure = along(film.pressure.mean(axis=2, keepdims=True))
        pressure[[0, -1]] = centred.pressure_MPa[[0, -1]]
        return Profile(
            centred.z_mm,
            pressure,
            centred.gap_um + bore - piston,
            centred.piston_displacement_um + piston,
            centred.cylinder_displacement_um + bore,
        )

    @cached_property
    def _growth_rate_per_s(self) -> float | None:
        if not (self._with_growth and has_motion(self._unit)):
            return None
        main = self._parts[0]
        has_enough = main.fewer.state.problem.series.highest >= _HARMONICS_FOR_GROWTH
        return growth_rate_per_s((main.fewer if has_enough else main.coarse).state)


def _errors(parts: Sequence[EquilibriumAround]) -> tuple[float, float]:
    """The errors of A − A0 and of the fall rate: the change by the last harmonics, plus that by the finer mesh.

    Two frames add what each would change of the other's effect: the square of the share of the gap that it moves.
    """
    errors = np.zeros(2)
    for part in parts:
        steps = [
            [s.correction.growth_mm2, s.correction.fall_rate_um_s]
            for s in (part.fewer, part.coarse, part.fine)
        ]
        errors += np.abs(np.diff(steps, axis=0)).sum(axis=0)
        for other in (other.fine.state for other in parts if other is not part):
            moved = np.abs(other.film.gap / other.problem.centred.film.gap - 1).max()
            errors += _INTERACTION * moved**2 * np.abs(steps[-1])
    return float(errors[0]), float(errors[1])


def _least_gap_mm(states: Sequence[StateAround], film: Unrolled) -> float:
    """The narrowest gap over a whole turn, in which the narrowest places of two frames meet."""
    if len(states) == 1:
        return float(film.gap.min())
    centred, alone = film.centred.film.gap, [Unrolled([state]) for state in states]
    narrowest = centred + sum((each.gap - centred).min(axis=2, keepdims=True) for each in alone)
    if narrowest.min() <= 0:
        _, angle = alone[0].place_of_least(alone[0].gap)
        where = failures.place(float(film.grid.z.flat[narrowest.argmin()]), angle, film.centred.gap)
        raise GapClosedError(
            f"As the piston turns, its lobes touch the bore at {where}. Lower the side load or the lobes."
        )
    return float(narrowest.min())
