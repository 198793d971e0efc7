"""A point's result with the film around the piston: the centred result, and what each frame changes of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fsi.case.motion import Frame, frames
from fsi.case.unit import fluid_law, has_motion, piston_top_mm, walls
from fsi.coupling.around import failures
from fsi.coupling.around.correction import Departure, centred_torque_N_m
from fsi.coupling.around.equilibrium import EquilibriumAround, equilibrium_around
from fsi.coupling.around.growth import growth_rate_per_s
from fsi.coupling.around.problem import StateAround
from fsi.coupling.equilibrium import Equilibrium
from fsi.errors import GapClosedError
from fsi.flow.around.fluid import FilmFluid
from fsi.results import around_warnings as doubts
from fsi.results.result import Profile, Result
from fsi.results.unrolled import Unrolled

_HARMONICS_FOR_GROWTH = 6
"""From here on, the series before the last gives the growth rate to three digits, and several times sooner."""
_INTERACTION = 3
"""The flow goes as h³, whose term in the square of a change has this factor."""


def result_around(centred: Result, found: Equilibrium, with_growth: bool) -> Result:
    unit, pressure = centred.unit, centred.pressure_MPa
    fluid = FilmFluid(fluid_law(unit), pressure)
    steady = frames(unit.motion, *walls(unit), pressure * centred.area_mm2, piston_top_mm(unit))
    parts = [equilibrium_around(unit, found, fluid, frame) for frame in steady]
    states = [part.fine.state for part in parts]
    film = Unrolled(states)
    least_gap = _least_gap_mm(states, film)
    warnings = centred.warnings + doubts.film_warnings(film, fluid.law, least_gap)
    if len(parts) > 1:
        warnings.append(doubts.SUPERPOSED)
    total = Departure(*np.sum([part.fine.departure for part in parts], axis=0).tolist())
    area_zero = centred.area_zero_mm2 + total.area_zero_mm2
    lambda_ = (centred.lambda_per_MPa * centred.area_zero_mm2 + total.growth_mm2 / pressure) / area_zero
    growth_error, fall_rate_error = _errors(parts)
    result = replace(
        centred,
        lambda_per_MPa=lambda_,
        fall_rate_um_s=centred.fall_rate_um_s + total.fall_rate_um_s,
        area_zero_mm2=area_zero,
        area_mm2=area_zero * (1 + lambda_ * pressure),
        min_gap_um=1e3 * least_gap,
        lambda_error_per_MPa=centred.lambda_error_per_MPa + growth_error / (area_zero * pressure),
        fall_rate_error_um_s=centred.fall_rate_error_um_s + fall_rate_error,
        residuals=tuple(parts[0].fine.steps),
        warnings=warnings,
        profile=_mean_profile(centred.profile, film),
        eccentricity=film.eccentricity,
        around=film.shown(),
        _wall_loads=(film.grid.nodes, centred._wall_loads[1] + film.loads[:, 0]),
        _rigid_growth=partial(_rigid_growth, centred, total),
    )
    return _with_motion(result, parts[0], steady[0], total, with_growth) if has_motion(unit) else result


def _with_motion(
    result: Result, main: EquilibriumAround, frame: Frame, total: Departure, with_growth: bool
) -> Result:
    state = main.fine.state
    has_enough = main.fewer.state.problem.series.highest >= _HARMONICS_FOR_GROWTH
    rate = growth_rate_per_s((main.fewer if has_enough else main.coarse).state) if with_growth else None
    return replace(
        result,
        film_force_N=float(np.hypot(*state.film.force_N())),
        friction_torque_N_m=centred_torque_N_m(state.problem.centred, frame) + total.torque_N_m,
        growth_rate_per_s=rate,
        warnings=result.warnings + ([] if frame.offsets_mm else doubts.growth_warnings(rate)),
    )


def _rigid_growth(centred: Result, total: Departure) -> float:
    return centred._rigid_growth() + total.area_rigid_mm2 - total.area_zero_mm2


def _errors(parts: Sequence[EquilibriumAround]) -> tuple[float, float]:
    """Of A − A0 and of the fall rate: the change by the last harmonics, plus that by the finer mesh.

    Two frames add what each would change of the other's effect: the square of the share of the gap that it moves.
    """
    errors = np.zeros(2)
    for part in parts:
        steps = [
            [s.departure.growth_mm2, s.departure.fall_rate_um_s] for s in (part.fewer, part.coarse, part.fine)
        ]
        errors += np.abs(np.diff(steps, axis=0)).sum(axis=0)
        for other in (other.fine.state for other in parts if other is not part):
            moved = np.abs(other.film.gap / other.problem.centred.film.gap - 1).max()
            errors += _INTERACTION * moved**2 * np.abs(steps[-1])
    return float(errors[0]), float(errors[1])


def _least_gap_mm(states: Sequence[StateAround], film: Unrolled) -> float:
    """Over a whole turn, in which the narrowest places of two frames meet."""
    if len(states) == 1:
        return float(film.gap.min())
    centred, alone = film.centred.film.gap, [Unrolled([state]) for state in states]
    narrowest = centred + sum((each.gap - centred).min(axis=2, keepdims=True) for each in alone)
    if narrowest.min() <= 0:
        _, angle = alone[0].place_of_least(alone[0].gap)
        where = failures.place(float(film.grid.z.flat[narrowest.argmin()]), angle, film.grid)
        raise GapClosedError(
            f"As the piston turns, its lobes touch the bore at {where}. Lower the side load or the lobes."
        )
    return float(narrowest.min())


def _mean_profile(centred: Profile, film: Unrolled) -> Profile:
    """The means around the piston."""
    along = film.grid.profile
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
