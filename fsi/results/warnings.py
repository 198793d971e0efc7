"""The warnings of a solution, for each of its operating points. This is the one place that orders them."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from fsi.case.constants import ROUGHNESS_MM as ROUGHNESS_MM
from fsi.case.constants import below_roughness
from fsi.case.unit import case_warnings, fluid_law, gap_mm
from fsi.case.varied import gap_change_mm, number
from fsi.coupling.failures import fold_warning
from fsi.coupling.solution import Solution
from fsi.flow.film import Film
from fsi.flow.grid import least
from fsi.fluids.gases import mean_free_path_mm
from fsi.fluids.law import FluidLaw
from fsi.model.gap import Gap
from fsi.model.problem import Problem
from fsi.numerics.arrays import Number
from fsi.results.mesh_error import relative_error

_LARGE_ERROR = 5e-3
_SLIP_KNUDSEN = 0.01
_ROUNDING = 1e-12
_FLUID_KEYS_THAT_WARN = (
    "fluid.temperature_C",
    "fluid.viscosity_pressure_exponent",
    "fluid.pressure_viscosity_per_GPa",
)

Warnings = dict[int, list[str]]
"""The texts of the operating points that have any."""


def warnings_of(
    solution: Solution, numbers: Mapping[str, Number], of_joint: Warnings, of_around: list[str]
) -> Warnings:
    """All warnings of a solution whose numbers are known."""
    problem, films = solution.fine.problem, solution.fine.films
    of_first_point = [fold_warning(solution.fold_ahead)] if solution.fold_ahead else []
    return merged(
        [
            _of_inputs(problem),
            *(
                film_warnings(gap, film, problem.flow.fluid)
                for gap, film in zip(films.gaps, films, strict=True)
            ),
            of_joint,
            {0: of_first_point + of_around},
            _of_mesh(problem, numbers),
        ]
    )


def merged(parts: Iterable[Warnings]) -> Warnings:
    found: Warnings = {}
    for part in parts:
        for point, texts in part.items():
            if texts:
                found[point] = found.get(point, []) + texts
    return found


def _of_mesh(problem: Problem, numbers: Mapping[str, Number]) -> Warnings:
    errors = relative_error(
        numbers, number(problem.model.unit, problem.model.varied, "cylinder.young_modulus_GPa")
    )
    advice = "Raise mesh.fineness, or ask for a tolerance."
    return {
        point: [f"The discretisation error may be as large as {errors[point]:.1%}. {advice}"]
        for point in np.flatnonzero(errors > _LARGE_ERROR).tolist()
    }


def _of_inputs(problem: Problem) -> Warnings:
    """For each point, the warnings that follow from its inputs alone."""
    unit, varied = problem.model.unit, problem.model.varied
    of_fluid = [key for key in _FLUID_KEYS_THAT_WARN if key in varied]

    def at(pressure: float, gap: float, *values: float) -> list[str]:
        law = (
            fluid_law(unit, dict(zip(of_fluid, np.array(values), strict=True)))
            if varied
            else problem.flow.fluid
        )
        return case_warnings(unit, gap, float(law.temperature_C), varied) + law.range_warnings(pressure)

    inputs = (
        problem.pressure_MPa,
        gap_mm(unit) + gap_change_mm(unit, varied),
        *(varied[key] for key in of_fluid),
    )
    columns = [column.tolist() for column in np.broadcast_arrays(*inputs)]
    # Each warning has a threshold, so what holds at all extremes holds between them.
    first, *others = (at(*corner) for corner in product(*({min(column), max(column)} for column in columns)))
    if all(other == first for other in others):
        return dict.fromkeys(range(len(columns[0])), first) if first else {}
    return dict(enumerate(map(at, *columns)))


def film_warnings(gap: Gap, film: Film, law: FluidLaw) -> Warnings:
    found = _narrow(film), _steep(film), _too_thin(film, law) if law.is_gas else {}
    return merged({point: [text] for point, text in part.items()} for part in found)


def _narrow(film: Film) -> dict[int, str]:
    narrowest = least(film.gap)
    points = np.flatnonzero(narrowest < ROUGHNESS_MM)
    heights = film.grid.z.ravel()[film.gap.reshape(film.grid.z.size, -1)[:, points].argmin(axis=0)]
    return {
        point: f"The gap narrows to {gap * 1e6:.3g} nm at z = {z:.4g} mm. That is "
        f"{below_roughness()}, where a model of smooth walls is in doubt."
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
