"""Whether Lamé's formula describes a unit.

At low pressure λ is the walls' strain, averaged along the gap. Each way in which the unit differs from a solid
piston in a long tube adds a strain that the formula lacks. These are estimated from the outlines, with no mesh,
and added without their signs, so that an estimate is never shown because two faults cancel.
"""

import numpy as np

from fsi.case.unit import Unit, shapes
from fsi.meshing.outline import SAME_POINT_MM
from fsi.meshing.shape import Shape
from fsi.numerics.arrays import Array
from fsi.solid.tubes import Slices, Tube, bore_strain, cylinder_term, load_on, middle_tube, piston_term

_ALLOWED = 0.07  # of the formula's size; tests/solid/test_lame.py compares this rule with solves
_REACH = 0.3  # a band of pressure on a wall of radius ρ strains the bore over about 0.3 ρ to either side
_SLICES = 50  # along the gap, and as many below and above it


def largest_departure(unit: Unit, jacket_ratio: float) -> str | None:
    """In words, or None if all together are small."""
    piston, cylinder = shapes(unit)
    if jacket_ratio and not cylinder.has_jacket:
        return "the cylinder has no 'jacket' edge"
    middle = middle_tube(unit)
    departures = _of_piston(unit, piston) | _of_cylinder(unit, cylinder, middle, jacket_ratio)
    # λ itself passes through zero as the jacket pressure rises, so the scale is the larger of its two parts.
    free = piston_term(unit) + bore_strain(unit, middle, 0.5, 0)
    squeeze = piston_term(unit) + cylinder_term(unit, middle, jacket_ratio) - free
    if sum(departures.values()) <= _ALLOWED * max(abs(free), abs(squeeze)):
        return None
    return max(departures, key=departures.__getitem__)


def _of_piston(unit: Unit, shape: Shape) -> dict[str, float]:
    young, poisson = 1e3 * unit.piston.young_modulus_GPa, unit.piston.poisson_ratio
    slices, (heights, _) = Slices(unit, shape), _layers(shape.entry_mm, shape.exit_mm)
    holes = np.array([slices.tube_at(z).inner_mm for z in heights]) ** 2 / shape.radius_mm**2
    # The formula has the whole of P along the axis: a stress that pushes the wall out by μ/E.
    axial = np.abs(_axial_forces(slices, heights, 0) / shape.radius_mm**2 - 1).max(axis=0)
    return {
        # With a hole of radius a, P/2 more on one face than on the other strains the wall by a²/(r² − a²)/E.
        "the piston is hollow": float(np.mean(holes / (1 - holes))) / young,
        "the piston does not carry the whole load through the gap": float(axial.mean()) * poisson / young,
    }


def _of_cylinder(unit: Unit, shape: Shape, middle: Tube, k: float) -> dict[str, float]:
    slices, entry, exit_ = Slices(unit, shape), shape.entry_mm, shape.exit_mm
    outside, squeeze = load_on(middle.outside, k), bore_strain(unit, middle, 0, 1)
    by_outside = by_shape = by_inside = 0.0
    # Lamé's endless tube has P in its bore below the gap, and nothing above it.
    for bottom, top, inside in (slices.z.min(), entry, 1), (entry, exit_, 0.5), (exit_, slices.z.max(), 0):
        heights, thickness = _layers(bottom, top)
        opening = bore_strain(unit, middle, inside, 0)
        for z in heights:
            tube = slices.tube_at(z)
            near, far = (thickness * _felt(shape, z, radius) for radius in (tube.inner_mm, tube.outer_mm))
            by_outside += far * abs(bore_strain(unit, tube, 0, load_on(tube.outside, k)) - outside * squeeze)
            # A wider counterbore takes the bore along by its movement, which is its strain times its radius.
            own = bore_strain(unit, tube, load_on(tube.inside, k), 0) * tube.inner_mm / middle.inner_mm
            strain = abs(own - opening)
            by_shape += near * strain * (load_on(tube.inside, k) == inside)
            by_inside += near * strain * (load_on(tube.inside, k) != inside)
    heights, _ = _layers(entry, exit_)
    sections = np.array([tube.outer_mm**2 - tube.inner_mm**2 for tube in map(slices.tube_at, heights)])
    axial = np.abs(_axial_forces(slices, heights, k)).max(axis=0) / sections
    young, poisson = 1e3 * unit.cylinder.young_modulus_GPa, unit.cylinder.poisson_ratio
    return {
        "the pressure on the cylinder's outside, or in a groove, is not the same all along the gap": by_outside,
        "the cylinder's section changes along the gap or close to it": by_shape,
        "the bore below the gap is not under the measured pressure, or the one above it is loaded": by_inside,
        "pressure on the cylinder's faces loads it along its axis": float(axial.mean()) * poisson / young,
    }


def _layers(bottom: float, top: float) -> tuple[Array, float]:
    """The middles of equal layers, and their thickness."""
    thickness = (top - bottom) / _SLICES
    return bottom + thickness * (np.arange(_SLICES if top - bottom > SAME_POINT_MM else 0) + 0.5), thickness


def _felt(shape: Shape, z: float, radius_mm: float) -> float:
    """The share, per mm, that a load at a height and a radius has in the gap's mean strain."""
    beyond = max(shape.entry_mm - z, z - shape.exit_mm)
    share = 1 if beyond < 0 else np.exp(-beyond / (_REACH * radius_mm)) / 2
    return float(share / (shape.exit_mm - shape.entry_mm))


def _axial_forces(slices: Slices, heights: Array, jacket_ratio: float) -> Array:
    """The compression through each height, over πP, as two bounds (rows).

    It is the load on whichever end has no support. With supports on both sides it lies between the two.
    """
    loads = np.array([load_on(kind, jacket_ratio) for kind in slices.kinds])
    lifts = loads * (slices.r[1] ** 2 - slices.r[0] ** 2)
    below = slices.z.mean(axis=0) < heights[:, None]
    supports = slices.kinds == "support"
    from_below, from_above = below @ lifts, -(~below @ lifts)
    held_below, held_above = (below & supports).any(axis=1), (~below & supports).any(axis=1)
    return np.array(
        [np.where(held_above, from_below, from_above), np.where(held_below, from_above, from_below)]
    )
