"""The numbers that solutions give, and their error estimates. Each is an array over the operating points."""

from typing import NamedTuple

import numpy as np

from fsi.flow.grid import least
from fsi.model.problem import Problem, State
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Number

_UNCANCELLED = 0.5
"""Changes of opposite sign shrink at different rates on a finer mesh. This share of what cancelled may be left."""


class Figures(NamedTuple):
    lambda_per_MPa: Array
    fall_rate_um_s: Array
    area_zero_mm2: Array
    min_gap_um: Array
    mean_gap_um: Array
    """Weighted by the fall of pressure."""
    rest_resistance: Array
    """∫ dz/h³ at rest, where the mesh has a say in it. Else 1."""


def figures_of(state: State, piston_displacement: Array | None = None) -> Figures:
    """The distortion coefficient is λ = (A/A0 − 1)/P."""
    interface, film, pressure = state.problem.interface, state.film, state.problem.pressure_MPa
    if piston_displacement is None:
        piston_displacement = state.piston_displacement()
    at_rest = state.problem.rest_area_excess_mm2()
    area_zero = np.pi * interface.radius**2 + at_rest
    growth = film.area_excess_mm2(interface.rest_piston + piston_displacement) - at_rest
    mean_gap = -film.grid.stieltjes(film.gap, film.pressure) / pressure
    is_strained = np.ndim(interface.moved_at_rest[1]) > 1
    at_rest_resistance = film.grid.integral(interface.rest_gap**-3) if is_strained else np.ones(1)
    gaps_um = 1e3 * least(film.gap), 1e3 * mean_gap
    return Figures(
        growth / (area_zero * pressure), film.fall_rate_um_s, area_zero, *gaps_um, at_rest_resistance
    )


def rigid_growth_mm2(problem: Problem) -> Array:
    """The area of the undeformed unit less A0. With form errors, the fluid's law shifts the mean radius."""
    interface = problem.interface
    rigid = problem.film(interface.rest_gap).area_excess_mm2(interface.rest_piston)
    return rigid - problem.rest_area_excess_mm2()


def elastic_lambda(lambda_: Number, area_zero: Number, rigid_growth: Number, pressure_MPa: Number) -> Number:
    """(A / A_rigid − 1)/P, without a difference of whole areas."""
    return (lambda_ * area_zero - rigid_growth / pressure_MPa) / (area_zero + rigid_growth)


def wall_change_mm(fine: State, coarse_opening: Array, coarse_nodes: Array, firmness: Number) -> Array:
    """The mean of |h_fine − h_coarse|, weighted by the fall of pressure.

    Towards a fold, one shape of change is amplified by 1/firmness, and its size too can vanish by chance. So the
    mean is enlarged by the square of that.
    """
    grid, film = fine.problem.grid, fine.film
    change = grid.field(fine.opening - quadratic.at_finer_nodes(coarse_opening, coarse_nodes, grid.nodes))
    return np.asarray(
        -grid.stieltjes(np.abs(change), film.pressure) / (film.potential.pressure_MPa * firmness**2)
    )


def error_estimates(
    coarse: Figures, fine: Figures, radius_mm: Number, pressure_MPa: Number, wall_change: Number = 0.0
) -> tuple[Array, Array]:
    """Of λ and v: the change between the meshes, which bounds the error if splitting the cells halves it.

    Either change can vanish by chance. So both are turned into the shift δ of a wall that would cause them,
    by ΔA/A = δ/r and Δv/v = 3δ/h, and the larger shift gives both estimates. Both vanish where the gap grows
    in one place and shrinks in another, so δ is never less than a share of what `wall_change_mm` has beyond it.

    A bore that is strained at rest has a mesh error too. That changes the flow, but A0 as much as A, and so not λ.
    """
    lambda_per_shift = 1 / (radius_mm * pressure_MPa)
    fall_rate_per_shift = 3e3 * fine.fall_rate_um_s / fine.mean_gap_um
    by_rest_gap = coarse.fall_rate_um_s * (coarse.rest_resistance / fine.rest_resistance - 1)
    shift = np.maximum(
        np.abs(fine.lambda_per_MPa - coarse.lambda_per_MPa) / lambda_per_shift,
        np.abs(fine.fall_rate_um_s - coarse.fall_rate_um_s - by_rest_gap) / fall_rate_per_shift,
    )
    shift = np.maximum(shift, _UNCANCELLED * (wall_change - shift))
    return shift * lambda_per_shift, shift * fall_rate_per_shift + np.abs(by_rest_gap)
