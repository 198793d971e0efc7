"""A unit as Lamé's long tubes, one for each height. The symbols are those of docs/model.md."""

from dataclasses import dataclass

import numpy as np

from fsi.case.mounting import loaded_edges
from fsi.case.unit import Unit, shapes
from fsi.meshing.shape import Shape


@dataclass(frozen=True)
class Tube:
    """The innermost ring of material at one height, with the kinds of edge on its two faces."""

    inner_mm: float
    outer_mm: float
    inside: str
    outside: str
    joint_mm: float | None
    """Where the sleeve begins."""


class Slices:
    """Cuts a body across its axis."""

    def __init__(self, unit: Unit, shape: Shape) -> None:
        edges = loaded_edges(unit, shape)
        self.r, self.z = np.array([(start, end) for start, end, _ in edges]).T
        """Rows: the start and the end of each edge."""
        self.kinds = np.array([kind for _, _, kind in edges])

    def tube_at(self, height_mm: float) -> Tube:
        """For a height within the body."""
        met = (self.z[0] <= height_mm) != (self.z[1] <= height_mm)
        (r0, r1), (z0, z1) = self.r[:, met], self.z[:, met]
        radii = r0 + (r1 - r0) * (height_mm - z0) / (z1 - z0)
        walls = sorted(zip(radii.tolist(), self.kinds[met].tolist(), strict=True))
        (inner, inside), (outer, outside), *_ = (wall for wall in walls if wall[1] != "bonded")
        joint = next((r for r, kind in walls if kind == "bonded" and inner < r < outer), None)
        return Tube(inner, outer, inside, outside, joint)


def middle_tube(unit: Unit) -> Tube:
    """The cylinder, halfway along the gap, with its true bore."""
    shape = shapes(unit).cylinder
    tube = Slices(unit, shape).tube_at((shape.entry_mm + shape.exit_mm) / 2)
    return Tube(unit.cylinder.radius_mm, tube.outer_mm, tube.inside, tube.outside, tube.joint_mm)


def load_on(kind: str, jacket_ratio: float) -> float:
    """The pressure on a kind of edge, over P. The gap's is its mean."""
    return {"pressure": 1.0, "jacket": jacket_ratio, "gap": 0.5}.get(kind, 0.0)


def piston_term(unit: Unit) -> float:
    """(3μp − 1)/(2Ep), in 1/MPa."""
    return (3 * unit.piston.poisson_ratio - 1) / (2 * 1e3 * unit.piston.young_modulus_GPa)


def cylinder_term(unit: Unit, tube: Tube, jacket_ratio: float) -> float:
    """The bore's strain over P, in 1/MPa."""
    return bore_strain(unit, tube, load_on("gap", jacket_ratio), load_on(tube.outside, jacket_ratio))


def bore_strain(unit: Unit, tube: Tube, inside: float, outside: float) -> float:
    """Under pressures in MPa. With 1/2 inside and k outside, it is the cylinder's term of λ."""
    young, poisson = 1e3 * unit.cylinder.young_modulus_GPa, unit.cylinder.poisson_ratio
    c, b, f = tube.inner_mm, tube.joint_mm or tube.outer_mm, tube.outer_mm
    thickness = (b**2 + c**2) / (b**2 - c**2)
    delta = 2 * b**2 / (b**2 - c**2)
    if tube.joint_mm and unit.sleeve:
        sleeve_young, sleeve_poisson = 1e3 * unit.sleeve.young_modulus_GPa, unit.sleeve.poisson_ratio
        alpha = 2 * c**2 / (young * (b**2 - c**2))
        beta = 2 * f**2 / (sleeve_young * (f**2 - b**2))
        gamma = ((f**2 + b**2) / (f**2 - b**2) + sleeve_poisson) / sleeve_young + (
            thickness - poisson
        ) / young
        outside = (alpha * inside + beta * outside) / gamma  # the pressure in the joint
    return ((thickness + poisson) * inside - delta * outside) / young
