"""A body's gaps, and the check that its loads and supports are those of a pressure balance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fsi.errors import InputError
from fsi.meshing.outline import RADIUS_NAMES, SAME_POINT_MM, Edge, Span
from fsi.numerics.arrays import Array, Mask

# A gap outside these lengths was probably given in another unit than its radius.
_SHORTEST_MM = 0.5
_SHORTEST_RADII = 0.05
_LONGEST_RADII = 200
NEEDS_LOWER = (
    "A stepped piston with two gaps needs [lower.piston] and [lower.cylinder], each with its radius_mm, and a "
    "'lower_gap' edge at r = \"lower_radius\" on both bodies."
)


@dataclass(frozen=True)
class GapEdge:
    """The stretch of a body's wall along which one gap runs."""

    kind: str
    """The kind of edge, `gap` or `lower_gap`, as in the outline and in the mesh's boundaries."""
    radius_mm: float
    """The radius as meshed. The true one is within about 0.1 %, and `solid` corrects for the rest."""
    entry_mm: float
    exit_mm: float
    """The heights at which the fluid enters and leaves. The entry is the higher if the fluid flows down."""
    grooves_mm: tuple[Span, ...] = ()
    """The mouth of each groove in this wall, from the lowest up."""

    @property
    def bottom_mm(self) -> float:
        return min(self.entry_mm, self.exit_mm)

    @property
    def top_mm(self) -> float:
        return max(self.entry_mm, self.exit_mm)

    @property
    def flows_upwards(self) -> bool:
        return self.exit_mm > self.entry_mm


def grooves_between(*edges: GapEdge) -> tuple[Span, ...]:
    """The stretches of a gap in which either wall has a groove. What lies between them are its lands."""
    joined: list[Span] = []
    for bottom, top in sorted(groove for edge in edges for groove in edge.grooves_mm):
        if joined and bottom < joined[-1][1] + SAME_POINT_MM:
            joined[-1] = joined[-1][0], max(top, joined[-1][1])
        else:
            joined.append((bottom, top))
    return tuple(joined)


def is_outside(grooves: Sequence[Span], z: Array) -> Mask:
    """Whether each height lies in none of the grooves. Their edges belong to the lands."""
    bottoms, tops = np.reshape(grooves, (-1, 2)).T
    return np.asarray(~((z[:, None] > bottoms) & (z[:, None] < tops)).any(axis=1))


def lift(edges: list[Edge], loaded: str = "pressure") -> float:
    """The upward force of a pressure on the `loaded` edges, over π times that pressure.

    An edge from a to b is a ring of π (b² − a²).
    """
    return sum(b[0] ** 2 - a[0] ** 2 for a, b, kind in edges if kind == loaded)


def shortest_gap_mm(radius_mm: float) -> float:
    return max(_SHORTEST_MM, _SHORTEST_RADII * radius_mm)


def check_edges(
    body: str, key: str, edges: list[Edge], radii: Mapping[str, float], upwards: bool | None
) -> tuple[GapEdge, ...]:
    """Refuse loads and supports that no pressure balance has, and return the body's gaps.

    `radii` has the radius of each kind of gap that the body must have. `upwards` is the direction of the flow in
    `gap`, or None to find it from the wetted end. The flow in `lower_gap` goes down.
    """
    _check_kinds(body, key, {kind for _, _, kind in edges}, radii)
    for edge in edges:
        _check_place(body, key, edge, radii)
    grooves = _grooves(body, key, edges, radii)
    spans = {kind: _span(key, edges, kind, radius, grooves[kind]) for kind, radius in radii.items()}
    if len(spans) == 2:
        check_order(key, spans["lower_gap"], spans["gap"])
    if upwards is None:
        upwards = _is_wetted_below(edges, radii["gap"], *spans["gap"])
    gaps = tuple(
        GapEdge(
            kind, radii[kind], *(span if upwards and kind == "gap" else span[::-1]), grooves_mm=grooves[kind]
        )
        for kind, span in spans.items()
    )
    for gap in gaps:
        _check_exit(key, edges, gap)
    if body == "piston" and lift(edges) * (1 if upwards else -1) <= 0:
        verb, end = ("lifts", "bottom") if upwards else ("presses down on", "top")
        raise InputError(
            f"{key}: no 'pressure' edge {verb} the piston. The fluid enters at the {end} of the gap, and z points "
            "up. Mark all that the fluid wets."
        )
    if body == "piston" and any(kind == "seal" for _, _, kind in edges):
        raise InputError(
            f"{key} has a 'seal' edge, but a floating piston touches no seal. Mark it 'pressure'."
        )
    if widths := [b[0] - a[0] for a, b, kind in edges if kind == "clamp"]:
        _check_clamp(body, key, widths)
    return gaps


def check_order(key: str, lower: tuple[float, float], upper: tuple[float, float]) -> None:
    """Refuse a lower gap that is not below the upper one. Each is given by its bottom and its top."""
    if lower[1] > upper[0] - SAME_POINT_MM:
        raise InputError(
            f"{key}: the 'lower_gap' edge, from z = {lower[0]:g} to {lower[1]:g} mm, must lie below the 'gap' edge, "
            f"from z = {upper[0]:g} to {upper[1]:g} mm. The chamber lies between them, and z points up."
        )


def _check_kinds(body: str, key: str, kinds: set[str], radii: Mapping[str, float]) -> None:
    if "lower_gap" in kinds and "lower_gap" not in radii:
        remedy = (
            "The lower gap is on lower.cylinder, which has a shape of its own." if body == "cylinder" else ""
        )
        raise InputError(f"{key} has a 'lower_gap' edge, but no lower radius. {remedy or NEEDS_LOWER}")
    if "gap" in kinds and "gap" not in radii:
        raise InputError(
            f"{key} has a 'gap' edge. The lower cylinder's is a 'lower_gap' at r = \"lower_radius\"."
        )
    for kind in radii:
        if kind not in kinds:
            raise InputError(f"{key} has no '{kind}' edge. Mark the wall that faces the other body.")
    if "support" not in kinds:
        raise InputError(f"{key} has no 'support' edge, so nothing holds the {body}. Mark where it rests.")


def _check_place(body: str, key: str, edge: Edge, radii: Mapping[str, float]) -> None:
    a, b, kind = edge
    fault = None
    if kind == "axis" and max(a[0], b[0]) > SAME_POINT_MM:
        fault = "must lie on r = 0."
    elif kind in radii and max(abs(a[0] - radii[kind]), abs(b[0] - radii[kind])) > SAME_POINT_MM:
        is_second_wall = abs(a[0] - b[0]) < SAME_POINT_MM
        advice = NEEDS_LOWER if is_second_wall else "Taper and bow have their own keys."
        fault = f'must run along z at r = "{RADIUS_NAMES[kind]}". {advice}'
    elif kind in radii and (b[1] > a[1]) != (body == "piston"):
        side = "outwards" if body == "piston" else "inwards"
        fault = f"must face {side}, towards the other body. Is the radius right?"
    if fault:
        ends = f"(r = {a[0]:.4g}, z = {a[1]:g}) to (r = {b[0]:.4g}, z = {b[1]:g})"
        raise InputError(f"{key}: the {kind} edge from {ends} {fault}")


def _grooves(
    body: str, key: str, edges: list[Edge], radii: Mapping[str, float]
) -> dict[str, tuple[Span, ...]]:
    """The mouths of the grooves in each of a body's walls. A groove's faces lead from one land to the next."""
    following = {start: end for start, end, kind in edges if kind == "groove"}
    ends_of_lands = {end: kind for _, end, kind in edges if kind in radii}
    starts_of_lands = {start: kind for start, _, kind in edges if kind in radii}
    found: dict[str, list[Span]] = {kind: [] for kind in radii}
    while following:
        lip = min(following.keys() - following.values() or following)  # a closed cavity has no first corner
        corners = [lip]
        while corners[-1] in following:
            corners.append(following.pop(corners[-1]))
        kind = ends_of_lands.get(lip)
        where = "the groove from " + " to ".join(f"(r = {r:.4g}, z = {z:g})" for r, z in (lip, corners[-1]))
        if kind is None or starts_of_lands.get(corners[-1]) != kind:
            raise InputError(
                f"{key}: {where} does not lie between two 'gap' edges. Mark all its faces 'groove'. A recess at an end "
                "of the gap is no groove: mark it 'pressure' at the entry, or 'free' at the exit."
            )
        inwards = 1 if body == "piston" else -1
        if min(inwards * (radii[kind] - r) for r, _ in corners) < -SAME_POINT_MM:
            raise InputError(f"{key}: {where} stands out from the wall. A groove is cut into its body.")
        found[kind].append((min(lip[1], corners[-1][1]), max(lip[1], corners[-1][1])))
    return {kind: tuple(sorted(mouths)) for kind, mouths in found.items()}


def _span(key: str, edges: list[Edge], gap: str, radius: float, grooves: tuple[Span, ...]) -> Span:
    """The bottom and the top of a gap's edges."""
    spans = sorted([*((min(a[1], b[1]), max(a[1], b[1])) for a, b, kind in edges if kind == gap), *grooves])
    for (_, top), (bottom, _) in pairwise(spans):
        if bottom - top > SAME_POINT_MM:
            raise InputError(
                f"{key}: the {gap} is interrupted from z = {top:g} to {bottom:g}. Make it one wall, or mark all that "
                "lies between as 'groove'."
            )
    bottom, top = spans[0][0], spans[-1][1]
    if not shortest_gap_mm(radius) <= top - bottom <= _LONGEST_RADII * radius:
        raise InputError(
            f"{key}: a {gap} {top - bottom:g} mm long at r = {radius:.4g} mm is implausible. Use mm."
        )
    return bottom, top


def _is_wetted_below(edges: list[Edge], radius: float, bottom: float, top: float) -> bool:
    """Whether the fluid enters at the bottom. If both ends are wetted, or neither, the pressure's force decides."""
    below, above = (_is_wetted(edges, radius, z) for z in (bottom, top))
    return below if below != above else lift(edges) >= 0


def _is_wetted(edges: list[Edge], r: float, z: float) -> bool:
    ends = (end for a, b, kind in edges if kind == "pressure" for end in (a, b))
    return any(math.dist(end, (r, z)) < SAME_POINT_MM for end in ends)


def _check_exit(key: str, edges: list[Edge], gap: GapEdge) -> None:
    if _is_wetted(edges, gap.radius_mm, gap.exit_mm):
        entry, exit_ = ("bottom", "top") if gap.flows_upwards else ("top", "bottom")
        raise InputError(
            f"{key}: a pressure edge meets the {gap.kind}'s exit at z = {gap.exit_mm:g}. The fluid enters at the "
            f"{entry} of this gap, and leaves at ambient pressure at its {exit_}. Mark that edge 'free'."
        )


def _check_clamp(body: str, key: str, widths: list[float]) -> None:
    """Refuse clamp edges that face both ways. The way that they face gives the direction of the force."""
    if body == "piston":
        raise InputError(f"{key} has a 'clamp' edge, but only the cylinder and its sleeves are clamped.")
    if not (min(widths) > SAME_POINT_MM or max(widths) < -SAME_POINT_MM):
        raise InputError(
            f"{key}: the 'clamp' edges must all face up, or all face down. Mark the face on which the nut presses, "
            "and make its seat a 'support'."
        )
