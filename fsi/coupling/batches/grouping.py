"""Many operating points, sorted into batches of points that are alike."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fsi.case.fluid import array_keys
from fsi.case.mounting import CLAMP, INTERFERENCE, SEALS, moving_preloads, thermal_strain
from fsi.case.unit import BODIES, Unit, gap_length_mm, gap_mm, shapes, walls
from fsi.case.varied import Varied, at_rows, gap_change_mm, radius_change_mm
from fsi.model.changes import Value
from fsi.model.model import form_changes
from fsi.model.mounted import moved_at_rest_mm
from fsi.numerics.arrays import Array, Indices, Number
from fsi.solid.body import material_keys, solids, splits
from fsi.solid.materials import Compliances

STRENGTH = 0.5
"""A unit of any coordinate changes the solution about as much as a factor of e^0.5 in the pressure."""
_WIDTHS = {"jacket_ratio": 0.06, "poisson_ratio": 0.05, "temperature_C": 15, "ambient_pressure_kPa": 100}
_WIDTHS |= {"viscosity_pressure_exponent": 0.2}
_LOG_WIDTHS = {"pressure_MPa": STRENGTH, "young_modulus_GPa": STRENGTH}
_RAREFIED_LOG_WIDTHS = {
    "viscosity_factor": 1,
    "viscosity_Pa_s": 1,
    "density_factor": 2,
    "molar_mass_g_mol": 2,
}
"""These only scale a viscous flow, but they change δ, which goes as √M/η."""
_SAME_MESH = 2e-3
"""Radii that differ by this share have different meshes."""
_FEWEST = 3
_MOST = 16384
"""Points of a batch. Fewer do not repay its set-up, and more would keep a progress bar waiting."""
_MOST_HALVINGS = 3
_ABSURD = 1e6


@dataclass(frozen=True, eq=False)
class Batch:
    rows: Indices
    """Its points' places among all points."""
    fixed: dict[str, Value]
    varied: Varied
    halvings: int = 0
    """How often its points have been left over from a wider batch."""

    def __len__(self) -> int:
        return len(self.rows)

    def part(self, chosen: Indices) -> "Batch":
        return replace(self, rows=self.rows[chosen], varied=at_rows(self.varied, chosen))

    def changes(self, index: int) -> dict[str, Value]:
        return self.fixed | {name: float(column[index]) for name, column in self.varied.items()}


def batches(unit: Unit, columns: Mapping[str, Array], rows: Indices, condenser: Compliances) -> list[Batch]:
    """Points share a batch if they differ a little, and only in what arrays can hold.

    Batches that share finite-element work follow each other.
    """
    in_arrays = _array_keys(unit, columns, condenser)
    others = sorted(
        columns.keys() - in_arrays, key=lambda name: ("outline_mm" not in name, "mesh." not in name, name)
    )
    codes = np.array([0 * rows, *(np.unique(columns[name], return_inverse=True)[1] for name in others)])
    order = np.lexsort(codes[::-1])
    starts = 1 + np.flatnonzero(np.diff(codes[:, order]).any(axis=0))
    varied = {name: column for name, column in columns.items() if name in in_arrays}
    found: list[Batch] = []
    for group in np.split(order, starts):
        fixed = {name: columns[name][group[0]].item() for name in others}
        found += divided(unit, Batch(rows[group], fixed, at_rows(varied, group)))
    return found


def narrower(unit: Unit, left_over: Batch) -> list[Batch]:
    """Points that their batch did not solve get batches of half the width, and in the end one each."""
    return divided(unit, replace(left_over, halvings=left_over.halvings + 1))


def coordinates(unit: Unit, varied: Varied) -> Array:
    """What the solution depends on, as (coordinates, points). A batch spans at most 1 in each."""
    return np.array([*other_coordinates(unit, varied), *gap_coordinates(unit, varied)])


def other_coordinates(unit: Unit, varied: Varied) -> list[Array]:
    log_widths = _LOG_WIDTHS | (_RAREFIED_LOG_WIDTHS if unit.fluid.rarefied else {})
    found = []
    for key, column in varied.items():
        name = key.rpartition(".")[2]
        if key in SEALS:
            found.append(column / _seal_width_mm(unit))
        elif name in _WIDTHS:
            found.append(column / _WIDTHS[name])
        elif name in log_widths:
            found.append(np.log(np.maximum(column, 1e-9)) / log_widths[name])
    return found


def _seal_width_mm(unit: Unit) -> float:
    """The bore feels a band of jacket pressure over about the cylinder's outer radius, and the film sums along it."""
    outer_radius = max(start[0] for start, _, _ in shapes(unit).cylinder.edges())
    return max(outer_radius / 4, gap_length_mm(unit) / 10)


def gap_coordinates(unit: Unit, varied: Varied) -> list[Array]:
    """The logarithm of the gap at rest, at as many of exit, entry and middle as the varied keys can set apart."""
    names = {key.rpartition(".")[2] for key in varied}
    is_bent = "bow_nm" in names or any(map(np.ndim, _nonzero(moving_preloads(unit, varied))))
    count = 3 if is_bent else 2 if "taper_nm_per_mm" in names else 1
    expands = any(map(np.ndim, _nonzero([thermal_strain(unit, varied, body) for body in BODIES])))
    if not (is_bent or expands or names & {"taper_nm_per_mm", "radius_mm", "shift_nm"}):
        return []
    piston, bore = walls(unit)
    z = np.linspace(piston.entry_mm, piston.exit_mm, 99)
    own = gap_mm(unit) + bore.form_mm(z) - piston.form_mm(z)
    narrowest = own.reshape(3, -1).min(axis=1)[[2, 0, 1]] if count > 1 else own.min(keepdims=True)
    heights = z[[-1, 0, 49][:count], None]
    # Near enough to sort by.
    moved_piston, moved_bore = moved_at_rest_mm(unit, heights, varied, times_split=0)
    gaps = narrowest[:count, None] + gap_change_mm(unit, varied) + (moved_bore - moved_piston)
    for sign, wall in (-1, piston), (1, bore):
        gaps = gaps + sign * sum(form * weight for form, weight in form_changes(unit, varied, wall, heights))
    return list(np.log(np.maximum(gaps, 1e-7)) / STRENGTH)


def _nonzero(numbers: Iterable[Number]) -> list[Number]:
    return [number for number in numbers if np.any(number)]


def divided(unit: Unit, batch: Batch) -> list[Batch]:
    """Cut in two across the widest coordinate, again and again."""
    if len(batch) < _FEWEST or batch.halvings > _MOST_HALVINGS:
        return _singles(batch)
    is_sane = (np.abs([np.zeros(len(batch)), *batch.varied.values()]) < _ABSURD).all(axis=0)
    found = _singles(batch.part(np.flatnonzero(~is_sane)))
    radii = [
        radius_change_mm(unit, batch.varied, body) / (_SAME_MESH * unit.piston.radius_mm) for body in BODIES
    ]
    with np.errstate(all="ignore"):
        in_turn = 1e-12 * np.arange(len(batch))  # so that equal points can be halved too
        places = np.array(np.broadcast_arrays(*coordinates(unit, batch.varied), *radii, in_turn))
    pending = [np.flatnonzero(is_sane)]
    while pending:
        chosen = pending.pop()
        if len(chosen) < _FEWEST:
            found += _singles(batch.part(chosen))
            continue
        here = places.take(chosen, axis=1)
        low, high = here.min(axis=1), here.max(axis=1)
        widest = (high - low).argmax()
        width = float((high - low)[widest])
        pieces = max(math.ceil(width * 2**batch.halvings), 1 + (len(chosen) > _MOST))
        if pieces == 1:
            found.append(batch.part(chosen))
        else:
            is_upper = here[widest] > low[widest] + width * (pieces // 2) / pieces
            pending += [chosen[is_upper], chosen[~is_upper]]
    return found


def _singles(batch: Batch) -> list[Batch]:
    return [batch.part(np.array([index])) for index in range(len(batch))]


def _array_keys(unit: Unit, columns: Mapping[str, Array], condenser: Compliances) -> set[str]:
    """The varied keys that need no case and no finite elements of their own."""
    found = {"pressure_MPa", "jacket_ratio"}
    if "fluid.name" not in columns:
        found |= array_keys(unit.fluid)
    else:
        found |= {"fluid.viscosity_factor", "fluid.density_factor"}
    found |= {*SEALS, CLAMP, INTERFERENCE} | {f"{part}.expansion_per_C" for part in (*BODIES, "sleeve")}
    for solid, wall in zip(solids(unit, columns), walls(unit), strict=True):
        found |= {
            f"{wall.body}.{key}" for key in ("radius_mm", "taper_nm_per_mm", "bow_nm", "young_modulus_GPa")
        }
        radius, shift = f"{wall.body}.radius_mm", f"{wall.body}.profile.shift_nm"
        if radius in columns and shift in columns:
            found.remove(radius)
        elif wall.measured and wall.measured.mean_radius_mm:
            found.add(shift)
        of_material = set(material_keys(unit, wall.body))
        if of_material & columns.keys() and condenser.interpolates(solid, splits(unit)):
            found |= of_material
        else:
            found -= of_material
    return found & columns.keys()
