"""Users' own meshes, made with gmsh as they would make them."""

from itertools import pairwise
from pathlib import Path

import pytest

import fsi

from helpers import NO_5, ONE_GPA, close, gmsh_session, needs_gmsh, run

pytestmark = needs_gmsh


def make(body, name, size=1.5, scale=1.0, leave_out=(), extrude=False, **options):
    part = getattr(NO_5, body)
    with gmsh_session() as gmsh:
        for option, value in {"General.Terminal": 0, **{f"Mesh.{k}": v for k, v in options.items()}}.items():
            gmsh.option.setNumber(option, value)
        geo, rows = (
            gmsh.model.geo,
            [(part.radius_mm if r == "radius" else r, z, k) for r, z, k in part.outline_mm],
        )
        sizes = [size / 30 if z in (22, 62) else size for _, z, _ in rows]
        points = [
            geo.addPoint(scale * r, scale * z, 0, scale * s) for (r, z, _), s in zip(rows, sizes, strict=True)
        ]
        lines = [geo.addLine(a, b) for a, b in pairwise([*points, points[0]])]
        gap = lines[[row[2] for row in rows].index("gap")]
        geo.mesh.setTransfiniteCurve(gap, round(60 / size), "Bump", 0.03)
        surface = geo.addPlaneSurface([geo.addCurveLoop(lines)])
        volume = geo.extrude([(2, surface)], 0, 0, 1, [1])[1][1] if extrude else None
        geo.synchronize()
        for kind in {row[2] for row in rows} - set(leave_out):
            gmsh.model.addPhysicalGroup(
                1, [n for n, row in zip(lines, rows, strict=True) if row[2] == kind], name=kind
            )
        if "surface" not in leave_out:
            gmsh.model.addPhysicalGroup(*((3, [volume]) if extrude else (2, [surface])), name=body)
        gmsh.model.mesh.generate(3 if extrude else 2)
        gmsh.write(name)
    return {f"{body}.mesh": name}


@pytest.mark.parametrize(
    "options",
    [
        {"MshFileVersion": 2.2},
        {"MshFileVersion": 2.2, "Binary": 1, "ElementOrder": 2},
        {"MshFileVersion": 4.1, "Binary": 1, "RecombineAll": 1, "SubdivisionAlgorithm": 1, "size": 3},
        {
            "RecombineAll": 1,
            "SubdivisionAlgorithm": 1,
            "ElementOrder": 2,
            "SecondOrderIncomplete": 1,
            "size": 3,
        },
        {"RecombineAll": 1, "RecombinationAlgorithm": 0, "ElementOrder": 2},
    ],
    ids=["2.2 text", "2.2 binary quadratic", "4.1 binary quads", "4.1 8-node quads", "mixed cells"],
)
@pytest.mark.parametrize("body", ["piston", "cylinder"])
def test_formats_give_the_outlines_result(body, options):
    own, outlined = fsi.solve(NO_5.replace(make(body, "own.msh", **options)), 200), fsi.solve(NO_5, 200)
    assert abs(own.lambda_per_MPa - outlined.lambda_per_MPa) < own.lambda_error_per_MPa < 0.05e-7
    assert abs(own.fall_rate_um_s - outlined.fall_rate_um_s) < own.fall_rate_error_um_s < 0.05


def test_two_own_meshes_with_unmatched_nodes(unrendered):
    unit = NO_5.replace(make("piston", "piston.msh", size=1.1) | make("cylinder", "cylinder.msh", size=1.7))
    result = fsi.solve(unit, 200)
    assert result.lambda_per_MPa == close(7.877e-7, abs=0.003e-7)
    assert result.fall_rate_um_s == close(5.287, rel=1e-3)
    assert fsi.write_report(result, "report").exists()


@pytest.mark.parametrize("cells", ["triangles", "quadrilaterals"])
def test_written_meshes_give_the_same_result_sleeve_included(cells, unrendered):
    assert run("mesh", "lne-1000-2", "--set", f"mesh.cells={cells}").status == 0
    own = ONE_GPA.replace({f"{body}.mesh": f"lne-1000-2-{body}.msh" for body in ("piston", "cylinder")})
    first, second = fsi.solve(own, 500, 0.1), fsi.solve(ONE_GPA.replace({"mesh.cells": cells}), 500, 0.1)
    assert [first.lambda_per_MPa, first.fall_rate_um_s] == close(
        [second.lambda_per_MPa, second.fall_rate_um_s], rel=1e-5
    )
    with pytest.raises(fsi.InputError, match="disagree about a sleeve"):
        own.replace({"sleeve": None})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scale": 1e-3}, "mm"),
        ({"leave_out": ["gap"]}, "no physical curve"),
        ({"leave_out": ["support", "free"]}, "no 'support' edge"),
        ({"leave_out": ["surface"]}, "no 2D cells"),
        ({"extrude": True}, "not 3D"),
        ({"ElementOrder": 3}, "order 1 or 2"),
    ],
)
def test_meshes_that_cannot_be_used_whole(options, words):
    with pytest.raises(fsi.InputError, match=words):
        NO_5.replace(make("cylinder", "own.msh", **options))


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("share", [0, 0.3, 0.95])
def test_a_file_cut_short(binary, share):
    changes, path = make("piston", "own.msh", Binary=binary), Path("own.msh")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(fsi.InputError, match="cannot be read"):
        NO_5.replace(changes)
