"""The joint between a cylinder and its sleeve."""

import numpy as np

from fsi.errors import InputError
from fsi.meshing import outline
from fsi.meshing.outline import SAME_POINT_MM, Polygon


def bonded_pair(cylinder: Polygon, sleeve: Polygon, names: tuple[str, str]) -> tuple[Polygon, Polygon]:
    """Both polygons, anticlockwise and with the same points along their bonded edges. `names` are their keys'."""
    pair = outline.anticlockwise(_split(cylinder, sleeve)), outline.anticlockwise(_split(sleeve, cylinder))
    bonded = [{(a, b) for a, b, kind in outline.edges(polygon) if kind == "bonded"} for polygon in pair]
    for own, other in (0, 1), (1, 0):
        alone = [
            (a, b) for a, b in bonded[own] if (b, a) not in bonded[other]
        ]  # a facing edge runs backwards
        if alone:
            a, b = min(alone)
            raise InputError(
                f"{names[own]}.outline_mm: the bonded edge from {a} to {b} has no bonded edge of the "
                f"{names[other]} facing it. Give both the same end points."
            )
    if not bonded[0]:
        raise InputError(
            f"{names[1]}.outline_mm has no bonded edge. Mark the joint 'bonded' on both outlines."
        )
    inside = [outline.contains(pair[i], outline.points(pair[1 - i])).any() for i in (0, 1)]
    if any(inside) or len(outline.crossings(*pair)):
        raise InputError(f"{names[1]}.outline_mm overlaps {names[0]}.outline_mm. They may only share edges.")
    return pair


def _split(polygon: Polygon, other: Polygon) -> Polygon:
    """Insert the other polygon's points where they lie within a bonded edge."""
    candidates = outline.points(other)
    on_edge = outline.distances(candidates, polygon) < SAME_POINT_MM
    rows = []
    for index, (start, end, kind) in enumerate(outline.edges(polygon)):
        rows.append((*start, kind))
        if kind == "bonded":
            inner = {(float(r), float(z)) for r, z in candidates[on_edge[:, index]]} - {start, end}
            rows += [
                (*point, kind) for point in sorted(inner, key=lambda p: np.hypot(*np.subtract(p, start)))
            ]
    return tuple(rows)
