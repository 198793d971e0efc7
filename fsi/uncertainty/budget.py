"""The uncertainty budget of a computed result, by the GUM and thesis section 4.3.5."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fsi.case.unit import Unit, resolved_inputs
from fsi.checks import whole_number
from fsi.errors import InputError
from fsi.files.writing import document
from fsi.model.changes import OUTPUTS
from fsi.model.point import Point
from fsi.numerics.arrays import Array
from fsi.parallel.workers import Workers
from fsi.results.result import Result
from fsi.results.solve import solve_point
from fsi.text.printable import Printable
from fsi.uncertainty.draws import copula_warnings, draw_inputs
from fsi.uncertainty.inputs import (
    correlation_of,
    inputs_of,
)
from fsi.uncertainty.linear import LinearBudget, keyed
from fsi.uncertainty.monte_carlo import MAX_DRAWS, propagate, summarise
from fsi.uncertainty.not_covered import not_covered

if TYPE_CHECKING:
    from distributed import Client

COVERAGE_FACTOR = 2
_UPPER_TAIL = 0.975


@dataclass(frozen=True, eq=False, repr=False)
class Budget(Printable):
    """`rows`, `combined`, `expanded` and `monte_carlo` have the keys of the JSON of `fsi budget`."""

    result: Result
    rows: list[dict[str, Any]]
    combined: dict[str, float]
    expanded: dict[str, float]
    monte_carlo: dict[str, Any] | None
    draws: dict[str, Array] | None
    """Each input and output of every Monte Carlo draw; outputs are NaN where a draw has no solution."""
    warnings: list[str]
    not_covered: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        result = self.result
        point = {
            key: getattr(result, key)
            for key in ("pressure_MPa", "jacket_ratio", "jacket_pressure_MPa", "model")
        }
        content = {key: getattr(result, key) for key in OUTPUTS}
        content |= {"rows": self.rows, "combined": self.combined, "expanded": self.expanded}
        content |= {"monte_carlo": self.monte_carlo} if self.monte_carlo else {}
        return document(
            resolved_inputs(result.unit, **point),
            {**content, "not_covered": self.not_covered, "warnings": self.warnings},
        )


def budget(
    unit: Unit,
    pressure_MPa: float,
    jacket_ratio: float | None = None,
    model: int = 1,
    *,
    jacket_pressure_MPa: float | None = None,
    monte_carlo: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    client: "Client | str | None" = None,
    progress: bool = True,
) -> Budget:
    """Propagate the case's `[uncertainty]` to λ, the fall rate and A0.

    `monte_carlo` is a number of draws through the coupled model. `workers` and `client` are as for `sweep`.
    """
    point = Point.on(unit, pressure_MPa, jacket_ratio, model, jacket_pressure_MPa=jacket_pressure_MPa)
    point, pool = _with_uncertain_jacket(unit, point), Workers(workers, client)
    count = None if monte_carlo is None else whole_number("monte_carlo", monte_carlo, 10, MAX_DRAWS)
    seed = whole_number("seed", seed, 0, 2**53)
    inputs = inputs_of(unit, point.conditions)
    if not inputs:
        raise InputError(
            f"{unit.name} has no uncertain inputs. Add lines like "
            '"piston.radius_mm" = { u = 4e-5, distribution = "normal" } under [uncertainty].'
        )
    correlation = correlation_of(unit, [entry.name for entry in inputs])
    result = solve_point(unit, point)
    as_solved = unit.replace({"mesh.fineness": result.mesh_fineness})
    mesh_error = np.array([result.lambda_error_per_MPa, result.fall_rate_error_um_s, 0])
    linear = LinearBudget(as_solved, point, inputs, correlation, mesh_error)
    warnings, summary, draws = result.warnings + linear.warnings, None, None
    if count:
        draws = propagate(as_solved, point, draw_inputs(inputs, correlation, count, seed), pool, progress)
        nominal = np.array([getattr(result, key) for key in OUTPUTS])
        summary, doubts = summarise(draws, nominal, linear.u, mesh_error, seed)
        warnings += copula_warnings(inputs, correlation) + doubts
    elif bent := linear.bent_inputs:
        warnings.append(f"The results are not linear over ±u in {', '.join(bent)}. Check by Monte Carlo.")
    return Budget(
        result, linear.rows, linear.combined, _expanded(linear), summary, draws, warnings, not_covered(unit)
    )


def _expanded(linear: LinearBudget) -> dict[str, float]:
    """U = k u. k is 2, or Student's t at 95 % where that is larger, as for a case that was fitted to few rows."""
    factors = np.full(len(OUTPUTS), float(COVERAGE_FACTOR))
    if (few := np.isfinite(linear.freedom)).any():
        from scipy.special import stdtrit

        factors[few] = np.maximum(stdtrit(linear.freedom[few], _UPPER_TAIL), COVERAGE_FACTOR)
    largest = max(COVERAGE_FACTOR, float(factors.max()))
    return {"coverage_factor": largest} | keyed("U_", factors * linear.u) | keyed("coverage_factor_", factors)


def _with_uncertain_jacket(unit: Unit, point: Point) -> Point:
    """The point with its jacket in the form that the case gives an uncertainty for."""
    if "jacket_pressure_MPa" in unit.uncertainty:
        return replace(point, given_jacket_MPa=point.jacket_MPa)
    return replace(point, given_jacket_MPa=None) if "jacket_ratio" in unit.uncertainty else point
