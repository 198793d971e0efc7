"""The geometry that gets meshed: the piston, and the cylinder with its sleeve."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from fsi.errors import InputError
from fsi.files.source import SourceFile
from fsi.meshing import fillets, outline
from fsi.meshing.bond import bonded_pair
from fsi.meshing.cells import boundary_edges
from fsi.meshing.edge_kinds import check_edges, lift
from fsi.meshing.fillets import Arc
from fsi.meshing.outline import SAME_POINT_MM, Edge, Outline, Polygon
from fsi.numerics.arrays import Array

if TYPE_CHECKING:
    from skfem import Mesh

# In mm, or of the radius: `4.0` beside a radius of 4.0004 means the same wall.
_SAME_WALL_MM, _SAME_WALL = 1e-3, 2.5e-4
_STEPS_IN_RADIUS = 400  # rounding then moves the wall by about 0.1 %, over which its compliance is linear
_STEPS_IN_LEDGE = 8  # and by little against the nearest other corner


@dataclass(frozen=True)
class GapEdge:
    """The stretch of a body's wall along which one gap runs."""

    kind: str
    """`gap` or `lower_gap`, as in the outline and in the mesh's boundaries."""
    radius_mm: float
    """As meshed. The true radius is within about 0.1 %, and `solid` corrects for the rest."""
    entry_mm: float
    exit_mm: float
    """The heights at which the fluid enters and leaves. The entry is the higher if it flows down."""

    @property
    def bottom_mm(self) -> float:
        return min(self.entry_mm, self.exit_mm)

    @property
    def top_mm(self) -> float:
        return max(self.entry_mm, self.exit_mm)


@dataclass(frozen=True)
class Placement:
    """How a shape differs from its drawing when the piston is lifted."""

    drawn: "Shape"
    lift_mm: float
    """Of this body: 0 for the cylinder, whose gap alone may have moved."""
    edges: tuple[Edge, ...] = field(compare=False, repr=False)


@dataclass(frozen=True)
class Shape:
    body: str
    radius_mm: float
    """Of the wall as meshed. The true radius is within about 0.1 %, and `solid` corrects for the rest."""
    entry_mm: float
    exit_mm: float
    has_jacket: bool
    polygons: tuple[Polygon, ...] = ()
    mesh_files: tuple[SourceFile, ...] = ()
    has_sleeve: bool = False
    arcs: tuple[Arc, ...] = ()
    """The fillets, of which the polygons hold the chords."""
    own_mesh: "Mesh | None" = field(default=None, compare=False, repr=False)
    """What `mesh_files` hold. A shape has either this or polygons."""
    placement: Placement | None = None

    @property
    def gap_edges(self) -> tuple[GapEdge, ...]:
        return (GapEdge("gap", self.radius_mm, self.entry_mm, self.exit_mm),)

    @property
    def as_drawn(self) -> "Shape":
        return self.placement.drawn if self.placement else self

    @property
    def lift_mm(self) -> float:
        return self.placement.lift_mm if self.placement else 0.0

    @cached_property
    def jacket_spans_mm(self) -> Array:
        """The bottom and the top (columns) of each `jacket` edge."""
        return np.sort([(start[1], end[1]) for start, end, kind in self.edges() if kind == "jacket"], axis=1)

    @cached_property
    def lifted_share(self) -> float:
        """The part of the piston's section, less any hole through it, on which the pressure pushes upwards."""
        hole = min(start[0] for start, _, _ in self.edges())
        return lift(self.edges()) / (self.radius_mm**2 - hole**2)

    def edges(self) -> list[Edge]:
        if self.placement:
            return list(self.placement.edges)
        if self.own_mesh is not None:
            return boundary_edges(self.own_mesh)
        return [edge for polygon in self.polygons for edge in outline.edges(polygon)]


def outlined_shape(name: str, rows: Outline, radius_mm: float, sleeve_rows: Outline | None) -> Shape:
    return _outlined(name, *_nominal(name, rows, radius_mm), sleeve_rows)


def _nominal(name: str, rows: Outline, radius: float) -> tuple[Outline, float]:
    """Round the radius, so that changes of the size of the gap keep the same shape and mesh."""
    same = max(_SAME_WALL_MM, _SAME_WALL * radius)
    rows = tuple(
        ("radius", row[1], row[2], outline.fillet_mm(row))
        if row[0] == "radius" or abs(float(row[0]) - radius) < same
        else row
        for row in rows
    )
    ledge = min((abs(float(row[0]) - radius) for row in rows if row[0] != "radius"), default=radius)
    if any(map(outline.fillet_mm, rows)):
        ledge = min(ledge, _ledge_between_fillets(f"{name}.outline_mm", rows, radius))
    largest_step = min(radius / _STEPS_IN_RADIUS, ledge / _STEPS_IN_LEDGE)
    step = 2.0 ** math.floor(math.log2(largest_step))  # exact in binary
    return rows, round(radius / step) * step


def _ledge_between_fillets(key: str, rows: Outline, radius: float) -> float:
    """The least that fillets leave of an edge that leads away from the wall."""
    sharp = _sharp(key, rows, radius)
    lengths = fillets.straight_lengths_mm(sharp, _polygon(key, rows, radius)[1])
    away = [(start[0] == radius) != (end[0] == radius) for start, end, _ in outline.edges(sharp)]
    return max(min(compress(lengths, away), default=radius), SAME_POINT_MM)


@lru_cache(maxsize=256)
def _outlined(name: str, rows: Outline, radius: float, sleeve_rows: Outline | None) -> Shape:
    polygon, arcs = _polygon(f"{name}.outline_mm", rows, radius)
    polygons: tuple[Polygon, ...] = (outline.anticlockwise(polygon),)
    if sleeve_rows is not None:
        if any(row[0] == "radius" or row[2] == "gap" for row in sleeve_rows):
            raise InputError('sleeve.outline_mm cannot have a gap edge or "radius": those are the bore\'s.')
        sleeve, sleeve_arcs = _polygon("sleeve.outline_mm", sleeve_rows, radius)
        polygons, arcs = bonded_pair(polygon, sleeve), arcs + sleeve_arcs
    elif "bonded" in (kinds := [row[2] for row in rows]):
        where = outline.describe(_sharp(name, rows, radius), kinds.index("bonded"))
        raise InputError(
            f"{name}.outline_mm: the edge from {where} is bonded, but no sleeve faces it. Add a [sleeve] to the "
            "cylinder, or change the edge."
        )
    edges = [edge for polygon in polygons for edge in outline.edges(polygon)]
    ends = check_edges(name, f"{name}.outline_mm", edges, radius)
    return Shape(name, radius, *ends, polygons=polygons, has_sleeve=sleeve_rows is not None, arcs=arcs)


def _polygon(key: str, rows: Outline, radius: float) -> tuple[Polygon, tuple[Arc, ...]]:
    return fillets.rounded(_sharp(key, rows, radius), list(map(outline.fillet_mm, rows)), key)


def _sharp(key: str, rows: Outline, radius: float) -> Polygon:
    polygon = tuple((radius if row[0] == "radius" else float(row[0]), row[1], row[2]) for row in rows)
    outline.check_simple(polygon, key)
    return polygon


@lru_cache(maxsize=16)
def meshed_shape(name: str, files: tuple[SourceFile, ...], has_sleeve: bool) -> Shape:
    from fsi.meshing.assembly import own_mesh

    mesh = own_mesh(name, files, has_sleeve)
    edges = boundary_edges(mesh)
    radius = next((start[0] for start, _, kind in edges if kind == "gap"), 0.0)
    ends = check_edges(name, f"{name}.mesh ({files[0]})", edges, radius)
    return Shape(name, radius, *ends, mesh_files=files, has_sleeve=has_sleeve, own_mesh=mesh)
