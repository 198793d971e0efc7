"""Whether the gap, loads and supports on a body's edges are those of a pressure balance."""

import math
from itertools import pairwise

from fsi.errors import InputError
from fsi.meshing.outline import SAME_POINT_MM, Edge

# A gap outside these lengths was probably given in another unit than its radius.
_SHORTEST_MM, _SHORTEST_RADII, _LONGEST_RADII = 0.5, 0.05, 200


def lift(edges: list[Edge]) -> float:
    """The upward force of the measured pressure, over πP: an edge from a to b is a ring of π (b² − a²)."""
    return sum(b[0] ** 2 - a[0] ** 2 for a, b, kind in edges if kind == "pressure")


def shortest_gap_mm(radius_mm: float) -> float:
    return max(_SHORTEST_MM, _SHORTEST_RADII * radius_mm)


def check_edges(name: str, key: str, edges: list[Edge], radius: float) -> tuple[float, float, bool]:
    """Refuse loads and supports that no pressure balance has. Gives the entry, exit, and whether jacketed."""
    kinds = {kind for _, _, kind in edges}
    if "gap" not in kinds:
        raise InputError(f"{key} has no 'gap' edge. Mark the wall that faces the other body.")
    if "support" not in kinds:
        raise InputError(f"{key} has no 'support' edge, so nothing holds the {name}. Mark where it rests.")
    for a, b, kind in edges:
        where = (
            f"{key}: the {kind} edge from (r = {a[0]:.4g}, z = {a[1]:g}) to (r = {b[0]:.4g}, z = {b[1]:g})"
        )
        if kind == "gap" and max(abs(a[0] - radius), abs(b[0] - radius)) > SAME_POINT_MM:
            raise InputError(f'{where} must run along z at r = "radius". Taper and bow have their own keys.')
        if kind == "gap" and (b[1] > a[1]) != (name == "piston"):
            side = "outwards" if name == "piston" else "inwards"
            raise InputError(f"{where} must face {side}, towards the other body. Is the radius right?")
        if kind == "axis" and max(a[0], b[0]) > SAME_POINT_MM:
            raise InputError(f"{where} must lie on r = 0.")
    spans = sorted(sorted((a[1], b[1])) for a, b, kind in edges if kind == "gap")
    for (_, top), (bottom, _) in pairwise(spans):
        if bottom - top > SAME_POINT_MM:
            raise InputError(
                f"{key}: the gap is interrupted from z = {top:g} to {bottom:g}. Make it one wall."
            )
    entry, exit_ = spans[0][0], spans[-1][1]
    if not shortest_gap_mm(radius) <= exit_ - entry <= _LONGEST_RADII * radius:
        raise InputError(
            f"{key}: a gap {exit_ - entry:g} mm long at r = {radius:.4g} mm is implausible. Use mm."
        )
    upside_down = "The fluid enters at the bottom of the gap, and z points up."
    for a, b, kind in edges:
        if (
            kind == "pressure"
            and min(math.dist(a, (radius, exit_)), math.dist(b, (radius, exit_))) < SAME_POINT_MM
        ):
            raise InputError(f"{key}: a pressure edge meets the gap's exit at z = {exit_:g}. {upside_down}")
    if name == "piston" and lift(edges) <= 0:
        raise InputError(f"{key}: no 'pressure' edge lifts the piston. {upside_down}")
    if "clamp" in kinds:
        _check_clamp(name, key, [b[0] - a[0] for a, b, kind in edges if kind == "clamp"])
    return entry, exit_, "jacket" in kinds


def _check_clamp(name: str, key: str, widths: list[float]) -> None:
    """The force presses on its faces along the axis, so they say which way it acts."""
    if name == "piston":
        raise InputError(f"{key} has a 'clamp' edge, but only the cylinder and its sleeve are clamped.")
    if not (min(widths) > SAME_POINT_MM or max(widths) < -SAME_POINT_MM):
        raise InputError(
            f"{key}: the 'clamp' edges must all face up, or all face down. Mark the face on which the nut presses, "
            "and make its seat a 'support'."
        )
