"""The balance's reference level: the height at which the pressure is the load over the area."""

from fsi.case.unit import Unit, shapes


def reference_level_mm(unit: Unit) -> float:
    """Where the piston would end if its wetted end were a plain cylinder of the same section and volume.

    The fluid's head makes the pressure linear in z, so its lift is that of the pressure at the mean height of the
    wetted faces, ∫ z d(r²) / ∫ d(r²).
    """
    moment = section = 0.0
    for (r1, z1), (r2, z2), kind in shapes(unit).piston.edges():
        if kind == "pressure":
            moment += (r2 - r1) * (z1 * (2 * r1 + r2) + z2 * (r1 + 2 * r2)) / 3
            section += r2**2 - r1**2
    return moment / section
