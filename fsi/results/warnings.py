"""The warnings that converged points can carry. Where a mapping is given, it holds the points that have any."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from fsi.case.unit import Unit, case_warnings, fluid_law, gap_mm
from fsi.case.varied import Varied, gap_change_mm, number
from fsi.flow.film import Film
from fsi.flow.grid import least
from fsi.fluids.gases import mean_free_path_mm
from fsi.fluids.law import FluidLaw
from fsi.numerics.arrays import Array, Number

_LARGE_ERROR = 5e-3
ROUGHNESS_MM = 20e-6
_SLIP_KNUDSEN = 0.01
_ROUNDING = 1e-12

Warnings = dict[int, list[str]]


def relative_error(unit: Unit, varied: Varied, numbers: Mapping[str, Number]) -> Array:
    """The larger of λ's and the fall rate's. A jacket can take λ through zero, so its scale is at least 1/2E."""
    least_scale = 1 / (2e3 * number(unit, varied, "cylinder.young_modulus_GPa"))
    of_lambda = numbers["lambda_error_per_MPa"] / np.maximum(np.abs(numbers["lambda_per_MPa"]), least_scale)
    return np.atleast_1d(
        np.maximum(of_lambda, numbers["fall_rate_error_um_s"] / np.abs(numbers["fall_rate_um_s"]))
    )


def mesh_warnings(errors: Array) -> Warnings:
    advice = "Raise mesh.fineness, or ask for a tolerance."
    return {
        point: [f"The discretisation error may be as large as {errors[point]:.1%}. {advice}"]
        for point in np.flatnonzero(errors > _LARGE_ERROR).tolist()
    }


def case_doubts(unit: Unit, varied: Varied) -> list[list[str]]:
    """What each point's inputs give cause for."""
    law = fluid_law(unit)

    def at(pressure: float, gap: float, temperature: float) -> list[str]:
        return case_warnings(unit, gap, temperature) + replace(law, temperature_C=temperature).range_warnings(
            pressure
        )

    gaps, temperatures = (
        gap_mm(unit) + gap_change_mm(unit, varied),
        number(unit, varied, "fluid.temperature_C"),
    )
    columns = [column.tolist() for column in np.broadcast_arrays(varied["pressure_MPa"], gaps, temperatures)]
    # Each warning has a threshold, so what holds at all extremes holds between them.
    first, *others = (at(*corner) for corner in product(*({min(column), max(column)} for column in columns)))
    return [first] * len(columns[0]) if all(other == first for other in others) else list(map(at, *columns))


def film_warnings(film: Film, law: FluidLaw) -> Warnings:
    found: Warnings = {}
    for warned in _narrow(film), _steep(film), _too_thin(film, law) if law.is_gas else {}:
        for point, text in warned.items():
            found.setdefault(point, []).append(text)
    return found


def _narrow(film: Film) -> dict[int, str]:
    narrowest = least(film.gap)
    points = np.flatnonzero(narrowest < ROUGHNESS_MM)
    heights = film.grid.z.ravel()[film.gap.reshape(film.grid.z.size, -1)[:, points].argmin(axis=0)]
    return {
        point: f"The gap narrows to {gap * 1e6:.3g} nm at z = {z:.4g} mm. That is below 20 nm, the size of "
        "surface roughness, where a model of smooth walls is in doubt."
        for point, gap, z in zip(points.tolist(), narrowest[points].tolist(), heights.tolist(), strict=True)
    }


def _steep(film: Film) -> dict[int, str]:
    """The pressure rises along the flow only where the gap collapses within one cell."""
    rises = np.diff(film.psi, axis=0)
    return {
        point: f"The gap changes too steeply at z = {film.grid.z.flat[rises[..., point].argmax()]:.5g} mm to be "
        "resolved, so the error may exceed its estimate. Raise mesh.fineness, or look for a spike in a measured wall."
        for point in np.flatnonzero(rises.max(axis=(0, 1)) > _ROUNDING).tolist()
    }


def _too_thin(film: Film, law: FluidLaw) -> dict[int, str]:
    """For the flow law in use."""
    return _beyond_plates(film, law) if law.is_rarefied else _beyond_viscous(film, law)


def _beyond_plates(film: Film, law: FluidLaw) -> dict[int, str]:
    """G grows without bound as flights along flat walls lengthen. Round walls end them after about √(r h)."""
    half, potential = film.potential.pressure_MPa / 2, film.potential
    free_path = mean_free_path_mm(half + law.ambient_MPa, potential.viscosity(half), potential.density(half))
    chord = np.sqrt(film.radius * least(film.gap))
    return {
        point: f"The mean free path at half the pressure is {free_path[point] * 1e3:.3g} µm, so molecules fly far "
        "enough to meet the curve of the walls. The flow law for plates then overstates the fall rate."
        for point in np.flatnonzero(free_path > chord).tolist()
    }


def _beyond_viscous(film: Film, law: FluidLaw) -> dict[int, str]:
    p, potential, along = film.pressure, film.potential, film.grid.along
    free_path = mean_free_path_mm(p + law.ambient_MPa, potential.viscosity(p), potential.density(p))
    knudsen = along(free_path / film.gap)
    halfway = knudsen[
        np.abs(along(p) - potential.pressure_MPa / 2).argmin(axis=0), np.arange(knudsen.shape[1])
    ]
    starts = along(film.grid.z)[(knudsen > _SLIP_KNUDSEN).argmax(axis=0), 0]
    found = {}
    for point in np.flatnonzero((halfway > _SLIP_KNUDSEN) | (knudsen.max(axis=0) > 1)).tolist():
        at_exit = f"is {knudsen[-1, point]:.2g}" if np.isfinite(knudsen[-1, point]) else "has no bound"
        found[point] = (
            f"Viscous flow is in doubt: the Knudsen number exceeds {_SLIP_KNUDSEN} from z = {starts[point]:.4g} mm. "
            f"It is {halfway[point]:.2g} at half the pressure, and {at_exit} at the exit. Slip at the walls would "
            "raise the fall rate. Set fluid.rarefied = true to include it."
        )
    return found
