"""The warnings of a solution, for each of its operating points. This is the one place that orders them."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from fsi.case.unit import case_warnings, fluid_law, gap_mm
from fsi.case.varied import gap_change_mm, number
from fsi.coupling.failures import fold_warning
from fsi.coupling.solution import Solution
from fsi.model.problem import Problem
from fsi.numerics.arrays import Number
from fsi.results.areas import Areas
from fsi.results.body_warnings import body_warnings
from fsi.results.film_warnings import film_warnings
from fsi.results.mesh_error import relative_error
from fsi.results.messages import Warnings, merged, where

_LARGE_ERROR = 5e-3
"""A relative mesh error above this is warned of. The default meshes stay below a tenth of it on usual units."""
_FLUID_KEYS_THAT_WARN = (
    "fluid.temperature_C",
    "fluid.viscosity_pressure_exponent",
    "fluid.pressure_viscosity_per_GPa",
)


def warnings_of(
    solution: Solution, areas: Areas, numbers: Mapping[str, Number], others: list[Warnings]
) -> Warnings:
    """All warnings of a solution whose numbers are known. `others` are those that came with some of the numbers."""
    problem = solution.fine.problem
    return merged(
        [
            _of_inputs(problem),
            *film_warnings(problem, areas, numbers),
            *body_warnings(problem, numbers["area_mm2"]),
            {0: [fold_warning(solution.fold_ahead)]} if solution.fold_ahead else {},
            *others,
            _of_mesh(problem, numbers),
        ]
    )


def _of_mesh(problem: Problem, numbers: Mapping[str, Number]) -> Warnings:
    def text(error: float) -> str:
        return f"The discretisation error may be as large as {error:.1%}. Raise mesh.fineness, or ask for a tolerance."

    errors = relative_error(
        numbers, number(problem.model.unit, problem.model.varied, "cylinder.young_modulus_GPa")
    )
    return where(errors > _LARGE_ERROR, text, errors)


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
