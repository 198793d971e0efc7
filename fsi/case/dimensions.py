"""A case's named dimensions: the outlines that they give, and the edges that a change of them tilts."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from fsi.case.outlines import WrittenOutline
from fsi.case.parts import parts, wall_radii_mm
from fsi.case.schema import Case
from fsi.errors import InputError
from fsi.meshing.outline import SAME_POINT_MM, Outline

_MISSPELT = 0.75  # difflib's likeness: "outr" has 0.89 with "outer", but "spare" has 0.44 with "seal"


def outline_of(case: Case, part: str) -> Outline | None:
    """A part's outline in numbers, or None if the part has a mesh."""
    written = parts(case)[part].outline_mm
    if written is None:
        return None
    values = case.dimensions | wall_radii_mm(case, part)
    # The radius is left out where no expression has it, so that a change of the gap finds its outline ready.
    used = tuple(values.items() if written.names.keys() - case.dimensions.keys() else case.dimensions.items())
    return _in_numbers(written, f"{part}.outline_mm", used)


@lru_cache(maxsize=64)
def _in_numbers(written: WrittenOutline, key: str, values: tuple[tuple[str, float], ...]) -> Outline:
    return written.in_numbers(key, dict(values))


def points_mm(case: Case, part: str) -> list[tuple[float, float]]:
    """The r and z of each point of a part's outline, in the order of the case file, with the true radii."""
    radii = wall_radii_mm(case, part)
    return [(radii[r] if isinstance(r, str) else r, z) for r, z, *_ in outline_of(case, part) or ()]


def names_in(case: Case, names_of_parts: Iterable[str]) -> set[str]:
    """The dimensions and radii that the expressions of these parts' outlines use."""
    outlines = [part.outline_mm for name, part in parts(case).items() if name in names_of_parts]
    return {name for outline in outlines if outline for name in outline.names}


def unused_dimensions(case: Case) -> list[str]:
    used = names_in(case, parts(case))
    return [name for name in case.dimensions if name not in used]


def check_new_dimensions(base: Case, case: Case) -> None:
    """Refuse a new dimension that nothing uses and that looks like a misspelt old one."""
    stems = {name.removesuffix("_mm").lower(): name for name in base.dimensions}
    for name in unused_dimensions(case):
        near = get_close_matches(name.removesuffix("_mm").lower(), stems, n=1, cutoff=_MISSPELT)
        if near and name not in base.dimensions:
            raise InputError(f"Unknown key 'dimensions.{name}'. Did you mean '{stems[near[0]]}'?")


class OutlineEdge(NamedTuple):
    """An edge of a part's outline."""

    part: str
    start: int
    """The index of its first point, from 0."""


def straight_edges(case: Case) -> dict[OutlineEdge, str]:
    """Each edge that runs along the axis or across it, with the coordinate that its two ends share."""
    found = {}
    for part in parts(case):
        points = points_mm(case, part)
        for index, (start, end) in enumerate(zip(points, points[1:] + points[:1], strict=True)):
            for column, first, second in zip("rz", start, end, strict=True):
                if abs(first - second) < SAME_POINT_MM:
                    found[OutlineEdge(part, index)] = column
    return found


def ends_of(case: Case, edge: OutlineEdge, column: str) -> tuple[str, str]:
    """The keys of one coordinate of an edge's two ends."""
    following = (edge.start + 1) % len(points_mm(case, edge.part))
    return (
        f"{edge.part}.outline_mm.{edge.start + 1}.{column}",
        f"{edge.part}.outline_mm.{following + 1}.{column}",
    )


def tilt_warnings(case: Case, tilted: Mapping[OutlineEdge, str]) -> list[str]:
    """The warnings of edges that a change has tilted, and of those that an uncertain coordinate would tilt."""
    remedy = "To move the whole face, give both ends the same name from [dimensions], and change that."
    found = []
    for edge, column in tilted.items():
        first, second = ends_of(case, edge, column)
        found.append(
            f"A change has tilted an edge that was straight, so that its face is now a cone: {first} and {second} "
            f"were equal, and now differ. {remedy}"
        )
    if any(".outline_mm." in key for key in case.uncertainty):
        for edge, column in straight_edges(case).items():
            if uncertain := [key for key in ends_of(case, edge, column) if key in case.uncertainty]:
                found.append(
                    f"The uncertainty of {uncertain[0]} moves one end of a straight edge, and so tilts it into a "
                    f"cone. {remedy}"
                )
    return found
