"""One operating point: solved on two nested meshes, whose difference estimates the error."""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from fsi.case.unit import Unit, case_warnings, fluid_law, is_axisymmetric, walls
from fsi.checks import named_number
from fsi.coupling.equilibrium import Equilibrium, Finder, equilibrium, refined
from fsi.coupling.failures import fold_warning
from fsi.coupling.fixed_point import fixed_point
from fsi.errors import InputError, NoSolutionError
from fsi.flow.laws import flow_law
from fsi.model.interface import interface_of
from fsi.model.point import Point
from fsi.model.problem import NotConverged, Problem, State
from fsi.numerics.arrays import Array
from fsi.numerics.threads import single_thread
from fsi.results import warnings as doubts
from fsi.results.joint import JointState
from fsi.results.outputs import error_estimates, figures_of, rigid_growth_mm2, wall_change_mm
from fsi.results.result import Profile, Result
from fsi.solid.compliance import Condenser, condense

_SAME_SOLUTION = 0.01
"""Two solutions are one if no gap differs by more than this share."""


def solve(
    unit: Unit,
    pressure_MPa: float,
    jacket_ratio: float | None = None,
    model: int = 1,
    method: str = "newton",
    *,
    tolerance: float | None = None,
    jacket_pressure_MPa: float | None = None,
) -> Result:
    """Solve a unit at one pressure. Finite-element work is kept for later calls.

    `model` is 1 (parallel plates), 2 (annulus) or 3 (annulus with the falling piston). With a `tolerance`,
    the mesh is refined until the relative error estimates of λ and of the fall rate are below it.
    `jacket_pressure_MPa` takes the place of the jacket ratio, which is 0 if neither is given.
    """
    point = Point.on(unit, pressure_MPa, jacket_ratio, model, method, jacket_pressure_MPa)
    if tolerance is None:
        return solve_point(unit, point)
    tolerance = named_number("tolerance", tolerance, 1e-6, 0.1, "It is relative, like 1e-4.")
    result = solve_point(unit, point)
    while (error := _relative_error(result).item()) > tolerance:
        try:
            result = solve_point(unit.replace({"mesh.fineness": 2 * result.mesh_fineness}), point)
        except InputError:
            raise NoSolutionError(
                f"The tolerance {tolerance:g} is out of reach: the finest mesh within the size limits, at "
                f"fineness {result.mesh_fineness:g}, has an estimated error of {error:.2g}."
            ) from None
    return result


@single_thread()
def solve_point(
    unit: Unit,
    point: Point,
    condenser: Condenser = condense,
    with_growth: bool = True,
    find: Finder = equilibrium,
) -> Result:
    """The growth rate of a film around the piston takes time, which a study that does not use it can save."""
    found = find(unit, point, condenser)
    if point.method == "fixed-point":
        found = replace(found, fine=_by_fixed_point(found))
    result = _centred_result(unit, point, found, condenser)
    if not is_axisymmetric(unit):
        from fsi.results.around import result_around

        result = result_around(result, found, with_growth)
    result.warnings.extend(doubts.mesh_warnings(_relative_error(result)).get(0, []))
    return result


def _centred_result(unit: Unit, point: Point, found: Equilibrium, condenser: Condenser) -> Result:
    law, state, piston = fluid_law(unit), found.fine, found.fine.piston_displacement()
    coarse, fine = (
        figures_of(found.coarse),
        figures_of(state, piston),
    )
    firmness = found.path.least_firmness_to(point.pressure_MPa)
    wall_change = wall_change_mm(state, found.coarse.opening, found.coarse.problem.grid.nodes, firmness)
    lambda_error, fall_rate_error = error_estimates(
        coarse, fine, unit.piston.radius_mm, point.pressure_MPa, wall_change
    )
    grid, joint = state.problem.grid, JointState.of(state)
    result = Result(
        unit,
        point.pressure_MPa,
        point.jacket_ratio,
        point.model,
        point.method,
        lambda_per_MPa=fine.lambda_per_MPa.item(),
        fall_rate_um_s=fine.fall_rate_um_s.item(),
        area_zero_mm2=fine.area_zero_mm2.item(),
        area_mm2=fine.area_zero_mm2.item() * (1 + fine.lambda_per_MPa.item() * point.pressure_MPa),
        min_gap_um=fine.min_gap_um.item(),
        lambda_error_per_MPa=lambda_error.item(),
        fall_rate_error_um_s=fall_rate_error.item(),
        extrapolated_fraction=max(wall.extrapolated_fraction for wall in walls(unit)),
        mesh_fineness=found.fineness,
        residuals=tuple(state.residuals),
        warnings=case_warnings(unit)
        + law.range_warnings(point.pressure_MPa)
        + doubts.film_warnings(state.film, law).get(0, [])
        + joint.warnings.get(0, []),
        profile=_profile(state, piston),
        joint_pressure_at_rest_MPa=joint.at_rest_MPa.item() if state.problem.interface.joint else None,
        joint_pressure_MPa=joint.loaded_MPa.item() if state.problem.interface.joint else None,
        jacket_pressure_MPa=point.jacket_MPa,
        _wall_loads=(grid.nodes, grid.loads(state.film.pressure)[:, 0]),
        _rigid_growth=partial(_rigid_growth, unit, point, found.times_split, condenser),
        _free_lambda=partial(_free_lambda, unit, point, condenser),
    )
    if found.fold_ahead:
        result.warnings.append(fold_warning(found.fold_ahead, grid))
    return result


def _by_fixed_point(found: Equilibrium) -> State:
    """From a flooded gap, as in the thesis. Should that lead to another solution, from the coarse mesh's."""
    problem = found.fine.problem
    flooded = np.maximum(problem.flooded_opening(), -0.5 * problem.interface.rest_gap.min())
    for start in flooded, refined(found.coarse, problem):
        with contextlib.suppress(NotConverged):
            state = fixed_point(problem, start)
            if problem.distance(state.opening, found.fine.opening) < _SAME_SOLUTION:
                return state
    raise NoSolutionError("The fixed-point iteration does not converge here. Use the method 'newton'.")


def _profile(state: State, piston: Array) -> Profile:
    grid, film = state.problem.grid, state.film
    # An unresolved cell, which warns, can ripple.
    pressure = np.minimum.accumulate(grid.profile(film.pressure))
    pressure[[0, -1]] = film.potential.pressure_MPa.item(), 0  # exactly, not to rounding
    piston_at_rest, bore_at_rest = state.problem.interface.moved_at_rest
    piston, bore = piston + piston_at_rest, piston + grid.field(state.opening) + bore_at_rest
    return Profile(grid.profile(grid.z), pressure, *(1e3 * grid.profile(x) for x in (film.gap, piston, bore)))


def _relative_error(result: Result) -> Array:
    return doubts.relative_error(result.unit, {}, vars(result))


@single_thread()
def _rigid_growth(unit: Unit, point: Point, times_split: int, condenser: Condenser) -> float:
    law, interface = fluid_law(unit), interface_of(unit, times_split, condenser)
    problem = Problem(interface, flow_law(law, point.pressure_MPa, point.model), point.jacket_ratio)
    return float(rigid_growth_mm2(problem).item())


def _free_lambda(unit: Unit, point: Point, condenser: Condenser) -> float | None:
    try:
        free = replace(point, jacket_ratio=0.0, given_jacket_MPa=None, method="newton")
        return solve_point(unit, free, condenser, with_growth=False).lambda_per_MPa
    except NoSolutionError:
        return None
