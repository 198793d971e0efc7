"""The balance's reference level: the height at which the pressure is the load over the area."""

from fsi.case.floating import floating_shape
from fsi.case.unit import Unit, drawn_gaps
from fsi.meshing.outline import SAME_POINT_MM


def floating_body(unit: Unit) -> str:
    """The name of the body that floats: `piston` or `cylinder`."""
    return floating_shape(unit, drawn_gaps(unit)).body


def reference_level_mm(unit: Unit) -> float:
    """The height at which the floating body's wetted faces would lie if they were one flat face.

    The fluid's head makes the pressure linear in z, so its force is that of the pressure at the mean height of the
    wetted faces, ∫ z d(r²) / ∫ d(r²).
    """
    gaps = drawn_gaps(unit)
    shape = floating_shape(unit, gaps)
    walls = {shape.gap_edge(gap.edge).radius_mm: getattr(gap.walls, shape.body) for gap in gaps}

    def true_radius(r: float) -> float:
        return next((wall.radius_mm for meshed, wall in walls.items() if abs(r - meshed) < SAME_POINT_MM), r)

    moment = section = 0.0
    for (r1, z1), (r2, z2), kind in shape.edges():
        if kind == "pressure":
            r1, r2 = true_radius(r1), true_radius(r2)
            moment += (r2 - r1) * (z1 * (2 * r1 + r2) + z2 * (r1 + 2 * r2)) / 3
            section += r2**2 - r1**2
    return moment / section
