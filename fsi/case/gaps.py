"""A gap as the case describes it."""

from dataclasses import dataclass

from fsi.case.pair import Pair
from fsi.case.wall import Wall
from fsi.meshing.shape import Shape


@dataclass(frozen=True)
class DrawnGap:
    """The two bodies that form a gap, and their walls at rest."""

    edge: str
    """The kind of edge that marks this gap in the outlines and meshes."""
    shapes: Pair[Shape]
    walls: Pair[Wall]

    @property
    def width_mm(self) -> float:
        """The difference of the two mean radii."""
        return self.walls.cylinder.radius_mm - self.walls.piston.radius_mm

    @property
    def length_mm(self) -> float:
        return abs(self.walls.piston.exit_mm - self.walls.piston.entry_mm)

    @property
    def flows_upwards(self) -> bool:
        return self.walls.piston.exit_mm > self.walls.piston.entry_mm
