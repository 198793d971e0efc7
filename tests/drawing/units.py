"""Made-up units with the details that real drawings have: chamfers, fillets, grooves, flanges and heads."""

import numpy as np

import fsi


def unit_of(piston, cylinder, sleeve=None, radius=3.0, gap_um=0.5):
    case = {"format": 1, "gap_um": gap_um, "fluid": {"name": "dehs"}}
    case["piston"] = {"material": "tungsten-carbide", "radius_mm": radius, "outline_mm": piston}
    case["cylinder"] = {"material": "tungsten-carbide", "outline_mm": cylinder}
    return fsi.load(case | ({"sleeve": {"material": "steel", "outline_mm": sleeve}} if sleeve else {}))


def rod(foot=-6, top=45, length=30):
    low = [
        [0, foot, "pressure"],
        ["radius", foot, "pressure"],
        ["radius", 0, "gap"],
        ["radius", length, "free"],
    ]
    return [*low, ["radius", top, "support"], [0, top, "axis"]]


TUBE = [["radius", 0, "pressure"], [5, 0, "free"], [12, 0, "free"], [12, 30, "support"], [8, 30, "free"]]
TUBE += [["radius", 30, "gap"]]
PLAIN = unit_of(rod(), TUBE)


def random_unit(seed):
    random = np.random.default_rng(seed)

    def size(low, high):
        return round(random.uniform(low, high), 2)

    r, length = size(1.5, 9), size(15, 40)
    outer, relief, below, above = r + size(8, 14), r + size(0.8, 1.5), size(4, 9), size(2, 5)
    foot, top, head = -size(2, 8), length + above + size(12, 20), r + size(2, 5)

    def finish(r, z, before, after, kind):
        """A corner that is sharp, filleted, or chamfered towards its two neighbours."""
        cut = size(0.1, 0.35)
        chamfer = [
            [r + cut * before[0], z + cut * before[1], "free"],
            [r + cut * after[0], z + cut * after[1], kind],
        ]
        return [[[r, z, kind]], [[r, z, kind, cut]], chamfer][random.integers(3)]

    left, right, up, down = (-1, 0), (1, 0), (0, 1), (0, -1)
    piston = [[0, foot, "pressure"], ["radius", foot, "pressure", size(0.2, 1)], *rod(length=length)[2:4]]
    piston += [["radius", top - 4, "free", size(0.3, 1)], *finish(head, top - 4, left, up, "free")]
    piston += [*finish(head, top, down, left, "support"), [0, top, "axis"]]
    cylinder = [
        ["radius", 0, "pressure"],
        [relief, 0, "pressure", size(0.1, 0.5)],
        [relief, -below, "pressure"],
    ]
    inner, width = relief + 1, size(1, 2)
    fillet = [0, width / 4, width / 2][random.integers(3)]
    cylinder += [[inner, -below, "pressure"], [inner, 1.5 - below, "pressure", fillet]]
    cylinder += [[inner + width, 1.5 - below, "pressure", fillet], [inner + width, -below, "free"]]
    if random.integers(2):
        sleeve = None
        cylinder += [*finish(outer, -below, left, up, "jacket"), [outer, length - 3, "free"]]
        cylinder += finish(outer, length + above, down, left, "support")
    else:
        cylinder += [[outer, -below, "bonded"], [outer, length + above, "support"]]
        sleeve = [[outer, -below - 2, "free"], *finish(outer + 6, -below - 2, left, up, "jacket")]
        sleeve += [
            [outer + 6, length + above, "free"],
            [outer, length + above, "bonded"],
            [outer, -below, "free"],
        ]
    cylinder += [*finish(relief + 1, length + above, right, down, "free"), [relief + 1, length + 1, "free"]]
    cylinder += [["radius", length, "gap"]]
    return unit_of(piston, cylinder, sleeve, radius=r)
