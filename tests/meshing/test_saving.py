"""One mesh, saved in each way that gmsh offers, gives the same numbers."""

import os
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest

import fsi
from fsi.case.unit import shapes

from helpers import ROOT, close, gmsh_session, needs_gmsh, tube_case

pytestmark = needs_gmsh
UNIT = fsi.load(tube_case())
FORMATS = [{"MshFileVersion": version, "Binary": binary} for version, binary in product((2.2, 4.1), (0, 1))]


def save(way="plain", **options):
    with gmsh_session() as gmsh:
        gmsh.option.setNumber("General.Terminal", 0)
        for option, value in options.items():
            gmsh.option.setNumber(f"Mesh.{option}", value)
        geo, corners = gmsh.model.geo, [(4.0005, 0), (6, 0), (16, 0), (16, 40), (10, 40), (4.0005, 40)]
        points = [geo.addPoint(r, z, 0, 4) for r, z in corners]
        foot, *free, support, top, gap = lines = [
            geo.addLine(*ends) for ends in pairwise([*points, points[0]])
        ]
        surface = geo.addPlaneSurface([geo.addCurveLoop(lines)])
        geo.addPoint(-5, 0, 3)  # left over from a construction
        named = [("pressure", [foot]), ("support", [support]), ("gap", [-gap if way == "signed" else gap])]
        named += {
            "free left out": [],
            "unnamed": [("", [*free, top])],
            "two unnamed": [("", free), ("", [top])],
            "name twice": [("free", free), ("FREE", [top, *free])],
        }.get(way, [("free", [*free, top])])
        for name, curves in named:
            geo.addPhysicalGroup(1, curves, name=name)
        if way != "no surface":
            geo.addPhysicalGroup(2, [surface], name={"unnamed": "", "name twice": "gap"}.get(way, "body"))
        if way == "name twice":
            geo.addPhysicalGroup(2, [surface], name="all")
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        if way == "partitioned":
            gmsh.model.mesh.partition(3)
        gmsh.write("own.msh")


def read(path="own.msh"):
    """The centres of the cells and of each kind's facets, in a fixed order."""
    mesh = shapes(UNIT.replace({"cylinder.mesh": path})).cylinder.own_mesh
    items = {"cells": mesh.t} | {kind: mesh.facets[:, facets] for kind, facets in mesh.boundaries.items()}
    return {name: np.sort(mesh.p[:, nodes].mean(axis=1).T @ [1, np.pi]) for name, nodes in items.items()}


def assert_reads_like_a_plain_file():
    found = read()
    save()
    assert found == {name: close(centres, abs=1e-9) for name, centres in read().items()}


@pytest.mark.parametrize("options", FORMATS, ids=str)
@pytest.mark.parametrize("way", ["plain", "signed", "free left out", "unnamed", "name twice", "partitioned"])
def test_groups_and_partitions(way, options):
    save(way, **options)
    assert_reads_like_a_plain_file()


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize(
    ("way", "options"),
    [
        ("free left out", {"SaveAll": 1}),
        ("no surface", {"SaveAll": 1}),
        ("plain", {"SaveParametric": 1, "ElementOrder": 2}),
        ("plain", {"FirstNodeTag": 10**9, "FirstElementTag": 10**9}),
        ("partitioned", {"SaveAll": 1, "PartitionCreateGhostCells": 1}),
        ("partitioned", {"PartitionCreateGhostCells": 1, "MshFileVersion": 2.2}),
        ("partitioned", {"PartitionCreateTopology": 0}),
    ],
    ids=str,
)
def test_options_of_saving(way, options, binary):
    save(way, Binary=binary, **options)
    assert_reads_like_a_plain_file()


@pytest.mark.parametrize(
    ("way", "options", "words"),
    [
        ("plain", {"SaveAll": 1, "MshFileVersion": 2.2}, "Mesh.SaveAll"),
        ("plain", {"MshFileVersion": 4.0}, "its format is '4'"),
        ("plain", {"SaveParametric": 1, "MshFileVersion": 2.2}, "Mesh.SaveParametric"),
        ("two unnamed", {}, "physical curve 4 without a name, at r = "),
    ],
)
def test_what_cannot_be_known_is_refused(way, options, words):
    save(way, **options)
    with pytest.raises(fsi.InputError, match=words):
        read()


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_one_partition_is_not_taken_for_the_body(version):
    save("partitioned", PartitionSplitMeshFiles=1, MshFileVersion=version)
    with pytest.raises(fsi.InputError, match="only one partition"):
        read(min(Path().glob("*.msh")))


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
def test_making_a_mesh_here_leaves_later_tests_safe_from_a_closed_pipe():
    script = (
        "import os, helpers\n"
        "with helpers.gmsh_session(): reading, writing = os.pipe()\n"
        "os.close(reading); os.write(writing, b'.')"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=ROOT / "tests")
    assert b"BrokenPipeError" in ended.stderr
