"""Checks of a case's [uncertainty] and [[correlation]]."""

from fsi.case import keys
from fsi.case.schema import Case
from fsi.errors import InputError
from fsi.meshing.outline import WALL_RADII


def check_uncertainty(case: Case) -> None:
    """Refuse an uncertainty or a correlation that names no number, or that would count an input twice."""
    if case.uncertainty.keys() >= {"jacket_ratio", "jacket_pressure_MPa"}:
        raise InputError("[uncertainty] has both jacket_ratio and jacket_pressure_MPa. Keep one.")
    for key in case.uncertainty:
        if twice := case.uncertainty.keys() & keys.alternatives(key):
            raise InputError(
                f"[uncertainty] has both {key} and {min(twice)}, which would count the bore's radius twice. Keep one."
            )
    for key in case.uncertainty.keys() - {"pressure_MPa", "jacket_ratio", "jacket_pressure_MPa"}:
        try:
            value = keys.get(case, key)
        except InputError as error:
            raise InputError(f'uncertainty."{key}": {error}') from None
        if not isinstance(value, float | None):
            raise InputError(f'uncertainty."{key}" must name a key that holds a number.')
        if _is_wall_radius(case, key):
            raise InputError(
                f'uncertainty."{key}" names a point of the wall. Give it to that wall\'s radius_mm.'
            )
    for scatter in case.scatter:
        if {len(scatter.covariance), *map(len, scatter.covariance)} != {len(scatter.inputs)}:
            raise InputError(
                "scatter.covariance must have one row and one column for each of scatter.inputs."
            )
    pairs = [frozenset(correlation.inputs) for correlation in case.correlation]
    for pair in pairs:
        if len(pair) < 2 or pairs.count(pair) > 1:
            raise InputError(f"correlation: list each pair of different inputs once, not {sorted(pair)}.")
        if unknown := pair - case.uncertainty.keys():
            raise InputError(f"correlation names '{min(unknown)}', which has no entry under [uncertainty].")


def _is_wall_radius(case: Case, key: str) -> bool:
    part, is_coordinate, _ = key.partition(".outline_mm.")
    if not is_coordinate or not (rows := keys.get(case, f"{part}.outline_mm")):
        return False
    row, column = keys.coordinate(key, rows)
    return column == 0 and rows[row][0] in WALL_RADII
