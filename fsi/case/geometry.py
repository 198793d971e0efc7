"""Which keys describe a body's shape together."""

from collections.abc import Mapping
from typing import Any

from fsi.case.dimensions import names_in, outline_of
from fsi.case.parts import body_of, parts, prefix_of, sleeve_of, wall_radii_mm
from fsi.case.schema import Body, Case, Part
from fsi.errors import InputError
from fsi.meshing.shape import GapEdge, Shape, meshed_shape, outlined_shape

_SAME_RADIUS = 2e-3  # relative; the compliance is corrected for the rest by its slope alone
_FOLLOWED = 1e-4
"""The share by which a radius may change before the points that an expression ties to it must follow. λ goes about
as the ratio of two radii to a power of 0.2, so leaving them behind costs less than a tenth of its mesh error."""


def drawn_shape(case: Case, body: str, radii_mm: Mapping[str, float] | None = None) -> Shape:
    """The shape of `piston`, `cylinder` or `lower.cylinder`, perhaps with its walls at other radii."""
    radii_mm = radii_mm or wall_radii_mm(case, body)
    sleeve = None if body == "piston" else parts(case).get(sleeve_of(body))
    part = parts(case)[body]
    if (part.outline_mm is None) == (part.mesh is None):
        raise InputError(f"{body} needs either outline_mm or mesh, and not both.")
    if (rows := outline_of(case, body)) is None:
        return _meshed(body, part, sleeve, radii_mm["radius"])
    if sleeve and (sleeve.outline_mm is None or sleeve.mesh):
        raise InputError("The cylinder has an outline, so the sleeve needs outline_mm too, and no mesh.")
    sleeve_rows = outline_of(case, sleeve_of(body)) if sleeve else None
    try:
        return outlined_shape(body, rows, radii_mm["radius"], sleeve_rows)
    except InputError as error:
        raise InputError(f"{error}{dimensions_in(case, body)}") from None


def dimensions_in(case: Case, *bodies: str) -> str:
    """A sentence with the values of the dimensions that these bodies use, if any, to end a message with."""
    used = names_in(case, [part for part in parts(case) if body_of(case, part) in bodies])
    values = [f"{name} = {value:g}" for name, value in case.dimensions.items() if name in used]
    return f" Check the dimensions too: {', '.join(values)}." if values else ""


def _meshed(body: str, part: Part, sleeve: Part | None, radius_mm: float) -> Shape:
    if sleeve and sleeve.outline_mm is not None:
        raise InputError(
            "The cylinder has a mesh, so the sleeve is a surface 'sleeve' in it, not an outline."
        )
    files = dict.fromkeys(file for file in (part.mesh, sleeve and sleeve.mesh) if file)
    shape = meshed_shape(body, tuple(files), sleeve is not None)
    if abs(shape.radius_mm / radius_mm - 1) > _SAME_RADIUS:
        raise InputError(
            f"{body}.mesh has its gap wall at r = {shape.radius_mm:g}, but {body}.radius_mm is "
            f"{radius_mm:g}. They must agree to {100 * _SAME_RADIUS:g} %, with the mesh in mm (not metres)."
        )
    return shape


def gap_edge_of(case: Case, wall: str) -> GapEdge:
    """Where a wall such as `lower.piston` is drawn."""
    return drawn_shape(case, body_of(case, wall)).gap_edges[0]


def keeps_mesh(case: Case, wall: str, widening_mm: float) -> bool:
    """Whether a wall can be widened by so much on the same mesh, with the slope of its compliance."""
    body, name = body_of(case, wall), "lower_radius" if prefix_of(wall) else "radius"
    radii = wall_radii_mm(case, body)
    is_followed = name in names_in(case, [part for part in parts(case) if body_of(case, part) == body])
    if is_followed and abs(widening_mm) > _FOLLOWED * radii[name]:
        return False
    return drawn_shape(case, body, radii | {name: radii[name] + widening_mm}) == drawn_shape(case, body)


def shape_of(name: str, body: Body, sleeve: Part | None = None) -> Shape:
    """The shape of a body whose outline has no dimensions. `keeps_mesh` takes its place."""
    sections: dict[str, Any] = {
        "piston": body,
        "cylinder": body,
        "sleeve": sleeve,
        "dimensions": {},
        "lower": None,
    }
    return drawn_shape(Case.model_construct(None, **sections), name)
