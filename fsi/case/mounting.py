"""The unit as it is mounted: its jacket's seals, its piston's float position, and what loads it at rest."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fsi.case.constants import REFERENCE_C as REFERENCE_C
from fsi.case.interpolation import Form
from fsi.case.profile import MeasuredWall, measured_wall
from fsi.case.schema import Body, Case, Profile
from fsi.case.varied import Varied, number
from fsi.case.wall import Wall
from fsi.errors import InputError
from fsi.meshing.engagement import cut
from fsi.meshing.outline import SAME_POINT_MM, Edge
from fsi.meshing.shape import Shape
from fsi.numerics.arrays import Mask, Number

SEALS = "mounting.jacket_from_mm", "mounting.jacket_to_mm"
CLAMP, INTERFERENCE, TEMPERATURE = "mounting.clamp_force_N", "sleeve.interference_um", "fluid.temperature_C"


def seals_mm(case: Case, cylinder: Shape, varied: Varied) -> tuple[Number, Number]:
    """The lower and the upper one. By default they are at the ends of the `jacket` edges."""
    if not cylinder.has_jacket:
        raise InputError(
            f"{SEALS[0]} and {SEALS[1]} place a jacket's seals, but the cylinder has no 'jacket' edge. Mark the "
            "faces that the jacket could reach, or remove the key."
        )
    lower, upper = (number(case, varied, key) for key in SEALS)
    spans = cylinder.jacket_spans_mm
    return float(spans.min()) if lower is None else lower, float(spans.max()) if upper is None else upper


def has_seals(case: Case, varied: Varied) -> bool:
    given = case.mounting.jacket_from_mm is not None or case.mounting.jacket_to_mm is not None
    return given or any(key in varied for key in SEALS)


def seals_fit(case: Case, cylinder: Shape, varied: Varied) -> Mask:
    """Whether each point's seals are on the jacket's edges, and in order."""
    lower, upper = seals_mm(case, cylinder, varied)
    return np.asarray(_on_jacket(cylinder, lower) & _on_jacket(cylinder, upper) & (lower < upper))


def _on_jacket(cylinder: Shape, height_mm: Number) -> Mask:
    (bottoms, tops), z = cylinder.jacket_spans_mm.T, np.asarray(height_mm)[..., None]
    return np.asarray(((bottoms - SAME_POINT_MM <= z) & (z <= tops + SAME_POINT_MM)).any(axis=-1))


def loaded_edges(case: Case, shape: Shape) -> list[Edge]:
    """The shape's edges, of which the jacket's are free outside the seals."""
    if shape.body == "piston" or not has_seals(case, {}):
        return shape.edges()
    lower, upper = map(float, seals_mm(case, shape, {}))
    edges = [
        piece
        for edge in shape.edges()
        for piece in (cut(edge, lower, upper) if edge[2] == "jacket" else [edge])
    ]
    return [
        (
            start,
            end,
            "free" if kind == "jacket" and not is_sealed_in((start[1] + end[1]) / 2, lower, upper) else kind,
        )
        for start, end, kind in edges
    ]


def is_sealed_in(height_mm: Number, lower_mm: Number, upper_mm: Number) -> Mask:
    """A flat face at the very height of a seal is under the jacket's pressure."""
    return np.asarray((lower_mm - SAME_POINT_MM <= height_mm) & (height_mm <= upper_mm + SAME_POINT_MM))


def thermal_strain(case: Case, varied: Varied, part: str) -> Number:
    return number(case, varied, f"{part}.expansion_per_C") * (number(case, varied, TEMPERATURE) - REFERENCE_C)


def preloads(case: Case, varied: Varied) -> tuple[Number, Number, Number]:
    """What strains the cylinder at rest: the clamp (N), the interference (mm) and the sleeve's excess expansion."""
    clamp = number(case, varied, CLAMP)
    if not case.sleeve:
        return clamp, 0.0, 0.0
    excess = thermal_strain(case, varied, "sleeve") - thermal_strain(case, varied, "cylinder")
    return clamp, 1e-3 * number(case, varied, INTERFERENCE), excess


def is_strained_at_rest(case: Case) -> bool:
    return any(preloads(case, {}))


def moving_preloads(case: Case, varied: Varied) -> tuple[Number, Number, Number]:
    """Those that move the bore from its given radius. One measured after assembly has the interference in it."""
    clamp, interference, excess = preloads(case, varied)
    return clamp, 0.0 if case.sleeve and case.sleeve.radii == "after-assembly" else interference, excess


def causes_at_rest(case: Case) -> list[str]:
    """The keys that move the walls at rest, each with its value."""
    parts = [name for name in ("piston", "cylinder", "sleeve") if getattr(case, name)]
    forces = [
        key for key, size in zip((CLAMP, INTERFERENCE), moving_preloads(case, {}), strict=False) if size
    ]
    expanding = [f"{part}.expansion_per_C" for part in parts if thermal_strain(case, {}, part)]
    given = forces + expanding + [TEMPERATURE] * bool(expanding)
    return [f"{key} = {number(case, {}, key):g}" for key in given]


def check_sleeve_exists(merged: Mapping[str, Any]) -> None:
    """Before the case is validated, which would only miss the sleeve's material."""
    sleeve = merged.get("sleeve")
    if isinstance(sleeve, dict) and "interference_um" in sleeve and "young_modulus_GPa" not in sleeve:
        raise InputError(
            f"{INTERFERENCE} needs a sleeve, and this unit has none. Give [sleeve] its young_modulus_GPa, "
            "poisson_ratio and outline_mm, or remove the key."
        )


def check_mounting(case: Case, cylinder: Shape) -> None:
    if has_seals(case, {}):
        _check_seals(case, cylinder)
    if case.mounting.clamp_force_N and all(kind != "clamp" for _, _, kind in cylinder.edges()):
        raise InputError(
            f"{CLAMP} is {case.mounting.clamp_force_N:g}, but the cylinder has no 'clamp' edge for it to act on. "
            "Mark the face on which the nut presses."
        )
    if case.sleeve and case.sleeve.interference_um:
        joint = [abs(start[1] - end[1]) for start, end, kind in cylinder.edges() if kind == "bonded"]
        if max(joint) < SAME_POINT_MM:
            raise InputError(
                f"{INTERFERENCE} is radial, but the sleeve's joint is a flat face. Remove the key."
            )


def _check_seals(case: Case, cylinder: Shape) -> None:
    lower, upper = seals_mm(case, cylinder, {})
    spans = cylinder.jacket_spans_mm
    for key, height in zip(SEALS, (lower, upper), strict=True):
        if not _on_jacket(cylinder, height):
            raise InputError(
                f"{key} is {height:.9g}, where the cylinder has no 'jacket' edge. Those lie between z = "
                f"{spans.min():g} and {spans.max():g} mm. Put the seal on one, or mark more of the outline."
            )
    if lower >= upper:
        raise InputError(
            f"{SEALS[0]} ({lower:g}) must lie below {SEALS[1]} ({upper:g}). They are the heights of the lower and "
            "of the upper seal."
        )


def placed_wall(wall: Wall, body: Body, shape: Shape) -> Wall:
    """A drawn wall in its place. Its mean radius, taper and bow still refer to the drawn gap, which moves with it."""
    if not shape.placement:
        return wall
    drawn = wall.entry_mm + shape.lift_mm, wall.exit_mm + shape.lift_mm
    measured = _placed_measurement(wall, body.profile, shape) if body.profile else None
    return replace(wall, entry_mm=shape.entry_mm, exit_mm=shape.exit_mm, measured=measured, drawn_mm=drawn)


def _placed_measurement(wall: Wall, profile: Profile, shape: Shape) -> MeasuredWall:
    assert wall.measured
    lift = shape.lift_mm
    ends = min(wall.entry_mm, shape.entry_mm - lift), max(wall.exit_mm, shape.exit_mm - lift)
    longer = measured_wall(wall.body, profile, *ends)
    # Each counts from its own mean, and both follow the same curve where the wall was measured.
    within = np.clip(wall.measured.span_mm, wall.entry_mm, wall.exit_mm).mean(keepdims=True)
    offset = (wall.measured.deviation_mm(within) - longer.deviation_mm(within)).item()
    kinks = longer.kinks_mm + lift
    return replace(
        wall.measured,
        sources=(*longer.sources, lift),
        span_mm=(longer.span_mm[0] + lift, longer.span_mm[1] + lift),
        kinks_mm=kinks[(kinks > shape.entry_mm) & (kinks < shape.exit_mm)],
        deviation_mm=_raised(longer.deviation_mm, lift, offset),
        terms_mm=tuple(_raised(term, lift) for term in longer.terms_mm),
    )


def _raised(form: Form, lift_mm: float, offset_mm: float = 0.0) -> Form:
    return lambda z: form(z - lift_mm) + offset_mm
