"""The shape of each body of a case, and the gaps that the bodies form with the piston at its float position."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from fsi.case.parts import (
    BODIES,
    LOWER,
    Pair,
    bodies,
    body_of,
    dimensions_used_by,
    gap_prefixes,
    outline_of,
    parts,
    prefix_of,
    sleeve_keys,
    wall_keys,
    wall_radii_mm,
)
from fsi.case.schema import Case, Profile
from fsi.case.walls.profile import Form, MeasuredWall, measured_wall
from fsi.case.walls.wall import Wall, check_facing
from fsi.errors import InputError
from fsi.findings import Finding
from fsi.meshing.checksum import changed_mesh_warnings
from fsi.meshing.edge_kinds import NEEDS_LOWER, grooves_between, is_outside
from fsi.meshing.engagement import lifted, overlap_height_mm
from fsi.meshing.outline import RADIUS_NAMES, Outline, Span, fillet_mm
from fsi.meshing.shape import GapEdge, Shape
from fsi.meshing.shaping import Radii, meshed_shape, outlined_shape
from fsi.numerics.arrays import Array, Mask

GAP_EDGES = {"": "gap", LOWER: "lower_gap"}
"""The kind of each gap's edge, by the prefix of its keys."""
_SAME_RADIUS = 2e-3
"""The change of a wall's radius, over its thickness, for which the slope of its compliance serves."""
_FOLLOWED, _FOLLOWED_MM = 1e-4, 5e-4
"""The most that a radius may change, as a share and in mm, before the points that an expression ties to it must
follow. λ then stays within a tenth of its usual mesh error, in a thick cylinder and beside a recess of 1 mm."""


def drawn_shape(case: Case, body: str, radii: Radii | None = None, is_exact: bool = False) -> Shape:
    """The shape of `piston`, `cylinder` or `lower.cylinder`, perhaps with its walls at other radii.

    The radii of an outline's walls are rounded, unless it `is_exact`.
    """
    radii = radii or _radii(case, body)
    part = parts(case)[body]
    if (part.outline_mm is None) == (part.mesh is None):
        raise InputError(f"{body} needs either outline_mm or mesh, and not both.")
    upwards = _flows_upwards(case, body)
    if part.mesh:
        return _meshed(case, body, radii, upwards)
    rows = _rows(case, body, radii)
    sleeves = []
    for sleeve in sleeve_keys(case, body):
        if not (ring := outline_of(case, sleeve)) or parts(case)[sleeve].mesh:
            raise InputError(f"The {body} has an outline, so the {sleeve} needs outline_mm too, and no mesh.")
        sleeves.append(ring)
    try:
        return outlined_shape(body, rows, radii, tuple(sleeves), upwards, is_exact)
    except InputError as error:
        raise InputError(f"{error}{advice_on_dimensions(case, body)}") from None


def _radii(case: Case, body: str) -> Radii:
    """The true radius of each gap that lies on a body."""
    side = body.removeprefix(LOWER)
    by_name = wall_radii_mm(case, body)
    kinds = [GAP_EDGES[prefix] for prefix in gap_prefixes(case) if body_of(case, prefix + side) == body]
    return {kind: by_name[RADIUS_NAMES[kind]] for kind in kinds}


def _flows_upwards(case: Case, body: str) -> bool | None:
    """The direction of the flow in the first gap. None for a plain piston, whose own edges say it."""
    if case.lower:
        return True
    return None if body == "piston" else drawn_shape(case, "piston").gap_edges[0].flows_upwards


def _rows(case: Case, body: str, radii: Radii) -> Outline:
    """A body's outline, in which the radius of a wall of the other cylinder is a plain number."""
    rows = outline_of(case, body)
    assert rows
    if not case.lower and any(row[0] == "lower_radius" or row[2] == "lower_gap" for row in rows):
        raise InputError(f"{body}.outline_mm has a lower gap, but the case has no [lower]. {NEEDS_LOWER}")
    own = [RADIUS_NAMES[kind] for kind in radii]
    others = {name: r for name, r in wall_radii_mm(case, body).items() if name not in own}
    if not others:
        return rows
    return tuple((others.get(str(row[0]), row[0]), row[1], row[2], fillet_mm(row)) for row in rows)


def advice_on_dimensions(case: Case, *names: str) -> str:
    """A sentence with the values of the dimensions that these bodies use, if any, to end a message with."""
    used = dimensions_used_by(case, [part for part in parts(case) if body_of(case, part) in names])
    values = [f"{name} = {value:g}" for name, value in case.dimensions.items() if name in used]
    return f" Check the dimensions too: {', '.join(values)}." if values else ""


def _meshed(case: Case, body: str, radii: Radii, upwards: bool | None) -> Shape:
    sleeves = {name: parts(case)[name] for name in sleeve_keys(case, body)}
    files = dict.fromkeys(part.mesh for part in (parts(case)[body], *sleeves.values()) if part.mesh)
    for name, sleeve in sleeves.items():
        surface = name.removeprefix(LOWER)
        if sleeve.outline_mm is not None:
            raise InputError(
                f"The {body} has a mesh, so the {name} is a surface '{surface}' in it, not an outline."
            )
        if len(sleeves) > 1 and sleeve.mesh not in (None, parts(case)[body].mesh):
            raise InputError(
                f"{name}.mesh is a file of its own, which serves only a single sleeve. Mesh all rings in {body}.mesh, "
                f"with a physical surface named '{surface}'."
            )
    shape = meshed_shape(body, tuple(files), tuple(radii), len(sleeves), upwards)
    for prefix, kind in GAP_EDGES.items():
        if kind in radii and abs((meshed := shape.gap_edge(kind).radius_mm) / radii[kind] - 1) > _SAME_RADIUS:
            raise InputError(
                f"{body}.mesh has its {kind} wall at r = {meshed:g}, but {prefix}{body.removeprefix(LOWER)}.radius_mm "
                f"is {radii[kind]:g}. They must agree to {100 * _SAME_RADIUS:g} %, with the mesh in mm (not metres)."
            )
    return shape


def _facing_edges(case: Case, wall: str, drawn: dict[str, Shape]) -> tuple[GapEdge, GapEdge]:
    """The edge along which a wall such as `lower.piston` is drawn, and the one that faces it."""
    prefix = prefix_of(wall)
    piston, bore = (drawn[body_of(case, prefix + side)].gap_edge(GAP_EDGES[prefix]) for side in BODIES)
    return (piston, bore) if wall.endswith("piston") else (bore, piston)


def measured_mean_radius_mm(case: Case, wall: str) -> float | None:
    """The mean radius that a wall's profile gives it, or None if the profile has deviations only."""
    drawn = {body: drawn_shape(case, body) for body in bodies(case)}
    measured = Wall.of(wall, wall_keys(case)[wall], *_facing_edges(case, wall, drawn)).measured
    return measured.mean_radius_mm if measured else None


def slope_reach_mm(case: Case, wall: str) -> float:
    """The change of a wall's radius for which the slope of its compliance serves."""
    body = body_of(case, wall)
    kind = GAP_EDGES[prefix_of(wall)]
    if _has_points_tied_to_wall(case, body, kind):
        return min(_FOLLOWED * _radii(case, body)[kind], _FOLLOWED_MM)
    return _SAME_RADIUS * drawn_shape(case, body).thicknesses_mm[kind]


def _is_beyond_reach(shape: Shape, kind: str, radius_mm: float) -> bool:
    """Whether a wall is meshed too far from its radius. Only a user's own mesh can be."""
    return abs(shape.gap_edge(kind).radius_mm - radius_mm) > _SAME_RADIUS * shape.thicknesses_mm[kind]


def own_mesh_warnings(case: Case) -> list[Finding]:
    """The findings of a user's meshes: a file that has changed, or a thin wall too far from its radius."""
    changed = [
        found for part in parts(case).values() if part.mesh for found in changed_mesh_warnings(part.mesh)
    ]
    return changed + [
        Finding(
            "mesh-error",
            f"{body}.mesh has its {kind} wall at r = {shape.gap_edge(kind).radius_mm:g}. That differs from its "
            f"radius_mm by over {100 * _SAME_RADIUS:g} % of the wall's thickness, so the error may be larger than "
            "stated. Mesh the wall at its true radius.",
        )
        for body in bodies(case)
        if parts(case)[body].mesh
        for kind, radius in _radii(case, body).items()
        if _is_beyond_reach(shape := drawn_shape(case, body), kind, radius)
    ]


def _has_points_tied_to_wall(case: Case, body: str, kind: str) -> bool:
    """Whether an expression ties other points to a wall's radius."""
    of_side = [part for part in parts(case) if (part == "piston") == (body == "piston")]
    return RADIUS_NAMES[kind] in dimensions_used_by(case, of_side)


def keeps_mesh(case: Case, wall: str, widening_mm: float) -> bool:
    """Whether a wall can be widened by so much on the same mesh, with the slope of its compliance."""
    body = body_of(case, wall)
    kind = GAP_EDGES[prefix_of(wall)]
    radii = _radii(case, body)
    is_tied = _has_points_tied_to_wall(case, body, kind)
    if is_tied and abs(widening_mm) > slope_reach_mm(case, wall):
        return False
    shape = drawn_shape(case, body)
    if is_tied and shape.gap_edge(kind).grooves_mm:
        return True  # the groove follows the wall; a round one would not fit if the wall moved alone
    wider = radii[kind] + widening_mm
    if _is_beyond_reach(shape, kind, wider) != _is_beyond_reach(shape, kind, radii[kind]):
        return False  # its warnings differ
    return drawn_shape(case, body, {**radii, kind: wider}) == shape


@dataclass(frozen=True, eq=False)
class Groove:
    """A groove in one wall of a gap."""

    body: str
    bottom_mm: float
    top_mm: float
    faces_mm: Array
    """For each of its faces (columns): the height that it spans, and its depth at both of its ends."""

    def __str__(self) -> str:
        return f"{self.body}'s groove from z = {self.bottom_mm:g} to {self.top_mm:g} mm"

    @property
    def depth_mm(self) -> float:
        return float(self.faces_mm[1:].max())

    def resistance(self, gap_mm: Array) -> Array:
        """∫ dz/(h + d)³ over its faces, with d their depth, for each width h of the gap."""
        height, *depths = self.faces_mm[..., None]
        a, b = (gap_mm + depth for depth in depths)
        return np.asarray((height * (a + b) / (2 * a * a * b * b)).sum(axis=0))

    def drag(self, gap_mm: float) -> float:
        """About ∫ dz/(h + d) over its faces. Only wide, flat faces matter, so each counts at its mean depth."""
        height, first, second = self.faces_mm
        return float((height / (gap_mm + (first + second) / 2)).sum())


@dataclass(frozen=True)
class DrawnGap:
    """The two bodies that form a gap, and their walls at rest."""

    edge: str
    """The kind of edge that marks this gap in the outlines and meshes."""
    shapes: Pair[Shape]
    walls: Pair[Wall]

    @property
    def prefix(self) -> str:
        """The text before `gap_um`, `piston` and `cylinder` in this gap's keys."""
        return prefix_of(self.walls.piston.body)

    @property
    def width_mm(self) -> float:
        """The difference of the two mean radii."""
        return self.walls.cylinder.radius_mm - self.walls.piston.radius_mm

    @property
    def length_mm(self) -> float:
        return abs(self.walls.piston.exit_mm - self.walls.piston.entry_mm)

    @cached_property
    def grooves_mm(self) -> tuple[Span, ...]:
        """The stretches in which either wall has a groove."""
        return grooves_between(*(shape.gap_edge(self.edge) for shape in self.shapes))

    @cached_property
    def grooves(self) -> tuple[Groove, ...]:
        """Each groove of the piston, and then each of the bore."""
        return tuple(
            Groove(shape.body, *mouth, np.array(shape.groove_faces_mm(self.edge, *mouth)).T)
            for shape in self.shapes
            for mouth in shape.gap_edge(self.edge).grooves_mm
        )

    def is_on_land(self, z_mm: Array) -> Mask:
        """Whether both walls face each other at each of these heights."""
        return is_outside(self.grooves_mm, z_mm)

    @property
    def land_length_mm(self) -> float:
        """The length over which both walls face each other."""
        return self.length_mm - sum(top - bottom for bottom, top in self.grooves_mm)

    @property
    def flows_upwards(self) -> bool:
        return self.walls.piston.exit_mm > self.walls.piston.entry_mm


def gaps_of(case: Case) -> tuple[DrawnGap, ...]:
    """Each gap of a case, the upper first."""
    drawn = {body: drawn_shape(case, body) for body in bodies(case)}
    walls = {
        name: Wall.of(name, keys, *_facing_edges(case, name, drawn)) for name, keys in wall_keys(case).items()
    }
    for prefix in gap_prefixes(case):
        check_facing(walls[f"{prefix}piston"], walls[f"{prefix}cylinder"], _advice_on_heights(case))
    placed = _lifted(case, drawn)

    def gap(prefix: str) -> DrawnGap:
        names = [prefix + side for side in BODIES]
        shapes = [placed[body_of(case, name)] for name in names]
        in_place = (
            _placed_wall(walls[name], wall_keys(case)[name].profile, shape)
            for name, shape in zip(names, shapes, strict=True)
        )
        return DrawnGap(GAP_EDGES[prefix], Pair(*shapes), Pair(*in_place))

    return tuple(map(gap, gap_prefixes(case)))


def exact_shapes(case: Case) -> dict[str, Shape]:
    """Each body's shape with its walls at their true radii, so that it is smooth in every dimension of the case.

    A user's own mesh keeps the radius at which it was made.
    """
    return _lifted(case, {body: drawn_shape(case, body, is_exact=True) for body in bodies(case)})


def _lifted(case: Case, drawn: dict[str, Shape]) -> dict[str, Shape]:
    piston, *cylinders = drawn.values()
    return dict(zip(drawn, lifted(piston, tuple(cylinders), case.mounting.lift_mm), strict=True))


def _advice_on_heights(case: Case) -> str:
    advice = advice_on_dimensions(case, *bodies(case))
    if dimensions_used_by(case, bodies(case)) - case.dimensions.keys():
        advice += " A gap's heights cannot follow from radius, which differs between the two bodies."
    return advice


def shapes_of(gaps: tuple[DrawnGap, ...]) -> tuple[Shape, ...]:
    """Each body of these gaps once: the piston, and then the cylinders."""
    return tuple({shape.body: shape for gap in gaps for shape in gap.shapes}.values())


def overlap_warnings(case: Case, gaps: tuple[DrawnGap, ...]) -> list[Finding]:
    """The finding of each two bodies that are drawn through each other."""
    found = []
    for first, second in combinations(shapes_of(gaps), 2):
        if (height := overlap_height_mm(first.as_drawn, second.as_drawn)) is not None:
            text = (
                f"The {first.body} and the {second.body} overlap at z = {height:.5g} mm, so the unit cannot be "
                f"assembled. Check their shapes.{advice_on_dimensions(case, first.body, second.body)}"
            )
            found.append(Finding("overlap", text))
    return found


def _placed_wall(wall: Wall, profile: Profile | None, shape: Shape) -> Wall:
    """A drawn wall in its place. Its mean radius, taper and bow still refer to the drawn gap, which moves with it."""
    if not shape.placement:
        return wall
    edge = shape.gap_edge(GAP_EDGES[prefix_of(wall.body)])
    lift = shape.lift_mm
    drawn = wall.bottom_mm + lift, wall.top_mm + lift
    measured = _placed_measurement(wall, profile, edge, lift) if profile else None
    return replace(wall, entry_mm=edge.entry_mm, exit_mm=edge.exit_mm, measured=measured, drawn_mm=drawn)


def _placed_measurement(wall: Wall, profile: Profile, edge: GapEdge, lift: float) -> MeasuredWall:
    assert wall.measured
    ends = min(wall.bottom_mm, edge.bottom_mm - lift), max(wall.top_mm, edge.top_mm - lift)
    longer = measured_wall(wall.body.removeprefix(LOWER), profile, *ends, wall.grooves_mm)
    # Each counts from its own mean, and both follow the same curve where the wall was measured.
    within = np.clip(wall.measured.span_mm, wall.bottom_mm, wall.top_mm).mean(keepdims=True)
    offset = (wall.measured.deviation_mm(within) - longer.deviation_mm(within)).item()
    kinks = longer.kinks_mm + lift
    return replace(
        wall.measured,
        sources=(*longer.sources, lift),
        span_mm=(longer.span_mm[0] + lift, longer.span_mm[1] + lift),
        kinks_mm=kinks[(kinks > edge.bottom_mm) & (kinks < edge.top_mm)],
        deviation_mm=_raised(longer.deviation_mm, lift, offset),
        terms_mm=tuple(_raised(term, lift) for term in longer.terms_mm),
    )


def _raised(form: Form, lift_mm: float, offset_mm: float = 0.0) -> Form:
    return lambda z: form(z - lift_mm) + offset_mm
