"""The checks that a gas is dense enough for the flow law in use."""

import numpy as np

from fsi.flow.film import Film
from fsi.fluids.gases import mean_free_path_mm
from fsi.fluids.law import FluidLaw
from fsi.model.gap import Gap
from fsi.numerics.arrays import Array
from fsi.results.messages import Warnings, where

_SLIP_KNUDSEN = 0.01
"""The usual limit of flow with no slip at the walls."""


def gas_warnings(gap: Gap, film: Film, law: FluidLaw, narrowest_mm: Array) -> Warnings:
    """The warnings of a gas that is too thin for viscous flow, or even for the kinetic law of plates."""
    return _beyond_plates(film, law, narrowest_mm) if law.is_rarefied else _beyond_viscous(gap, film, law)


def _beyond_plates(film: Film, law: FluidLaw, narrowest_mm: Array) -> Warnings:
    def text(free_path_mm: float) -> str:
        return (
            f"The mean free path at half the pressure is {free_path_mm * 1e3:.3g} µm, so molecules fly far enough to "
            "meet the curve of the walls. The flow law for plates then overstates the fall rate."
        )

    half, potential = film.potential.pressure_MPa / 2, film.potential
    free_path = mean_free_path_mm(half + law.ambient_MPa, potential.viscosity(half), potential.density(half))
    # G grows without bound as flights along flat walls lengthen. Round walls end them after about √(r h).
    return where(free_path > np.sqrt(film.radius * narrowest_mm), text, free_path)


def _beyond_viscous(gap: Gap, film: Film, law: FluidLaw) -> Warnings:
    def text(start_mm: float, halfway: float, at_exit: float) -> str:
        last = f"is {at_exit:.2g}" if np.isfinite(at_exit) else "has no bound"
        return (
            f"Viscous flow is in doubt: the Knudsen number exceeds {_SLIP_KNUDSEN} from z = {start_mm:.4g} mm. "
            f"It is {halfway:.2g} at half the pressure, and {last} at the exit. Slip at the walls would "
            "raise the fall rate. Set fluid.rarefied = true to include it."
        )

    p, potential, along = film.pressure, film.potential, film.grid.along
    free_path = mean_free_path_mm(p + law.ambient_MPa, potential.viscosity(p), potential.density(p))
    knudsen = along(free_path / film.gap)
    halfway = knudsen[
        np.abs(along(p) - potential.pressure_MPa / 2).argmin(axis=0), np.arange(knudsen.shape[1])
    ]
    starts = gap.true_height_mm(along(gap.grid.z)[(knudsen > _SLIP_KNUDSEN).argmax(axis=0), 0])
    return where((halfway > _SLIP_KNUDSEN) | (knudsen.max(axis=0) > 1), text, starts, halfway, knudsen[-1])
