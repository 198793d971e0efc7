"""Meshes of another body than the one that was meant are refused, with the place."""

from pathlib import Path

import pytest

import fsi
from fsi.case.unit import shapes

from grids import msh_bytes, tube_grid
from helpers import tube_case

UNIT = fsi.load(tube_case())
STEEL = {"sleeve.young_modulus_GPa": 206, "sleeve.poisson_ratio": 0.3}


def load(grid, **changes):
    Path("own.msh").write_bytes(msh_bytes(grid))
    return UNIT.replace({"cylinder.mesh": "own.msh", **changes})


def cracked(width=0.0, free_named=False):
    """The cells to the right of node 12, at r = 10 and z = 16, get a copy of it."""
    grid = tube_grid(free_named)
    grid.points.append((10 + width, 16))
    grid.groups["body"][6], grid.groups["body"][10] = (7, 8, 13, 30), (30, 13, 18, 17)
    if free_named:
        grid.groups["free"] += [(7, 12), (12, 17), (7, 30), (30, 17)]
    return grid


def with_cells(*cells, points=(), skip=()):
    grid = tube_grid(skip=skip)
    grid.points += points
    grid.groups["body"] += cells
    return grid


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        (cracked(), "doubled nodes at r = 10, z = 16"),
        (cracked(free_named=True), "doubled nodes at r = 10, z = 16"),
        (cracked(1e-3), r"doubled nodes at r = 10\S*, z = 16"),
        (cracked(-1e-3), r"doubled nodes at r = \S*, z = 16"),
        (cracked(0.5), "cavity that nothing names, at r = 10"),
        (cracked(-0.5), r"(overlapping cells|cavity that nothing names,) at r = (10|9.75)"),
        (
            with_cells((13, 14, 31, 30), (30, 31, 19, 18), points=[(13, 20), (16, 20)], skip=[(3, 2)]),
            "hanging node at r = 13, z = 20",
        ),
        (tube_grid(skip=[(1, 2)]), "cavity that nothing names, at r = 8.5, z = 16"),
        (tube_grid(skip=[(3, 1), (2, 2)]), "closed by a single node, at r = 13, z = 16"),
        (with_cells((6, 7, 11)), "overlapping cells at r = "),
        (
            with_cells((30, 31, 32), points=[(8, 9), (9, 9), (9, 11)]),
            "overlapping cells at r = 8.6667, z = 9.6667",
        ),
        (with_cells((30, 31, 32), points=[(15, 9), (19, 9), (19, 11)]), "overlapping cells at r = 1"),
        (
            with_cells((30, 31, 32), points=[(18, 9), (19, 9), (19, 11)]),
            "2 pieces, one of them at r = 18.667",
        ),
        (with_cells((30, 31, 32), points=[(15, 0), (19, 0), (19, 5)]), "overlapping cells at r = 1"),
        (with_cells((4, 9, 14)), "flat or concave cell at r = 16, z = 8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_and_their_places(grid, words):
    with pytest.raises(fsi.InputError, match=words):
        load(grid)


def test_a_cavity_on_the_axis_needs_a_name_too():
    grid = tube_grid(skip=[(0, 2)])
    grid.points = [((r - 4) / 3, z) for r, z in grid.points]
    grid.groups |= {
        "gap": [(5 * j + 4, 5 * j + 9) for j in range(5)],
        "pressure": [(n, n + 1) for n in range(4)],
    }
    Path("own.msh").write_bytes(msh_bytes(grid))
    with pytest.raises(fsi.InputError, match="cavity that nothing names"):
        UNIT.replace({"piston.mesh": "own.msh"})


def test_a_named_cavity_is_meant():
    grid = tube_grid(skip=[(1, 2)])
    grid.groups["jacket"] = [(11, 12), (12, 17), (17, 16), (16, 11)]
    assert shapes(load(grid)).cylinder.has_jacket


def sleeved(grid):
    cells = grid.groups.pop("body")
    grid.groups["body"] = [cell for index, cell in enumerate(cells) if index % 4 < 2]
    grid.groups["sleeve"] = [cell for index, cell in enumerate(cells) if index % 4 >= 2]
    return grid


def test_a_joint_is_found_without_its_name():
    edges = shapes(load(sleeved(tube_grid()), **STEEL))[1].edges()
    assert [a[0] for a, _, kind in edges if kind == "bonded"] == [10] * 5


def test_a_sleeve_may_touch_without_a_bond_only_where_names_say_so():
    assert load(sleeved(cracked(free_named=True)), **STEEL).sleeve
    with pytest.raises(fsi.InputError, match="doubled nodes"):
        load(sleeved(cracked()), **STEEL)
