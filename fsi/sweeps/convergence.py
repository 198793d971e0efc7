"""Mesh convergence of one operating point."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fsi.case.unit import Unit
from fsi.coupling.equilibrium import forget_kept_work
from fsi.errors import InputError, NoSolutionError
from fsi.model.point import Point
from fsi.results.solve import solve_point
from fsi.solid.body import mesh_of, solids, splits
from fsi.text.printable import Printable

ERROR_KEYS = {"lambda_per_MPa": "lambda_error_per_MPa", "fall_rate_um_s": "fall_rate_error_um_s"}
_LEAST_SHRINKING = 1.2
"""Changes that shrink by less from mesh to mesh point to no limit."""


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Printable):
    """`order` and `limit` have the keys `lambda_per_MPa` and `fall_rate_um_s`.

    Where the last three meshes do not approach a limit steadily, the order is None and the limit is the last value.
    """

    rows: list[dict[str, Any]]
    """For each mesh its size, time, results, error estimates, and `true_` errors: distances from the limit."""
    order: dict[str, float | None]
    limit: dict[str, float]
    warnings: list[str]


def mesh_convergence(
    unit: Unit,
    pressure_MPa: float,
    jacket_ratio: float | None = None,
    model: int = 1,
    *,
    fineness: Sequence[float] = (0.5, 1, 2, 4),
    jacket_pressure_MPa: float | None = None,
) -> Convergence:
    """Solve on ever finer meshes, and extrapolate from the last three by Richardson's rule."""
    point = Point.on(unit, pressure_MPa, jacket_ratio, model, jacket_pressure_MPa=jacket_pressure_MPa)
    units = sorted(
        (unit.replace({"mesh.fineness": level}) for level in set(fineness)), key=lambda u: u.mesh.fineness
    )
    if not _doubles([each.mesh.fineness for each in units]):
        raise InputError(
            "fineness needs three values or more, of which the last three double, like (1, 2, 4)."
        )
    rows, warnings = {}, []
    for each in units:
        try:
            row = _row(each, point)
        except NoSolutionError as error:
            if each is units[-1]:
                raise
            warnings.append(f"No solution at fineness {each.mesh.fineness:g}: {error}")
        else:
            rows[row["nodes"]] = row  # a user's mesh is never coarsened, so two levels can be one
    table = list(rows.values())
    order, limit = {}, {}
    for key, error_key in ERROR_KEYS.items():
        values = [row[key] for row in table]
        order[key], limit[key] = (
            _extrapolate(values) if _doubles([r["fineness"] for r in table]) else (None, values[-1])
        )
        if order[key] is None:
            warnings.append(
                f"{key} does not converge steadily on the last three meshes; its limit is the last value."
            )
        for row in table:
            row[f"true_{error_key}"] = abs(row[key] - limit[key])
    return Convergence(table, order, limit, warnings)


def _doubles(levels: list[float]) -> bool:
    return len(levels) >= 3 and all(math.isclose(levels[i], 2 * levels[i - 1]) for i in (-1, -2))


def _row(unit: Unit, point: Point) -> dict[str, Any]:
    forget_kept_work()  # so that each time includes its factorisations
    started = time.perf_counter()
    result = solve_point(unit, point)
    seconds = time.perf_counter() - started
    unit = unit.replace({"mesh.fineness": result.mesh_fineness})
    meshes = [mesh_of(solid, splits(unit)) for solid in solids(unit)]
    return {
        "fineness": result.mesh_fineness,
        "nodes": sum(int(mesh.nvertices + mesh.nfacets) for mesh in meshes),
        "elements": sum(int(mesh.nelements) for mesh in meshes),
        "gap_nodes": max(2 * len(mesh.boundaries["gap"]) + 1 for mesh in meshes),
        "seconds": seconds,
        **{key: getattr(result, key) for pair in ERROR_KEYS.items() for key in pair},
    }


def _extrapolate(values: list[float]) -> tuple[float | None, float]:
    """Richardson's rule. Changes that shrink by a factor q have the order log₂ q, and add up to last / (q − 1)."""
    first, second = values[-2] - values[-3], values[-1] - values[-2]
    if second == 0 or abs(first / second) < _LEAST_SHRINKING:
        return None, values[-1]
    return math.log2(abs(first / second)), values[-1] + second / (first / second - 1)
