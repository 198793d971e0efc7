"""Figures and the 3D file of a film around the piston."""

from pathlib import Path

import meshio
import numpy as np
import pytest

import fsi
from fsi.files.writing import json_text
from fsi.report.export import write_vtu
from fsi.report.solution import results_document

from helpers import NO_5, close, needs_gmsh

pytestmark = needs_gmsh


@pytest.fixture(scope="module")
def result():
    return fsi.solve(
        NO_5.replace({"motion.side_force_N": 50, "motion.speed_rpm": 20, "mesh.fineness": 0.5}), 200
    )


def test_the_report_shows_the_film_and_the_axis(result, unrendered, monkeypatch):
    monkeypatch.setattr("fsi.report.folder.write_vtu", lambda *_: None)
    page = fsi.write_report(result, "report").read_text("utf-8")
    assert all(
        words in page
        for words in [
            "Around the piston",
            "speed_rpm = 20, side_force_N = 50",
            "Bent axis",
            "Film gap",
            "Film pressure",
        ]
    )
    assert fsi.plot.bent_axis(result).lines[0].get_ydata() == close(result.around.piston_axis_um[:, 0])
    with pytest.raises(fsi.InputError, match="the same all around"):
        fsi.plot.film_gap(fsi.solve(NO_5, 200))


def test_the_vtu_holds_the_bodies_and_the_film_in_three_dimensions(result):
    write_vtu(result, Path("fields.vtu"))
    mesh, around = meshio.read("fields.vtu"), result.around
    piston, cylinder, film = (
        np.unique(cells[body == i]) for i in (0, 1, 3) for cells, body in _blocks(mesh) if i in body
    )
    assert mesh.point_data["film_pressure_MPa"][film] == close(around.pressure_MPa.ravel(), abs=1e-4)
    across, z = mesh.points[:, :2] @ [1, 1j], mesh.points[:, 2]
    outwards = (mesh.point_data["displacement_um"][:, :2] @ [1, 1j] * np.exp(-1j * np.angle(across))).real

    def on_wall(nodes, height):
        return nodes[(np.abs(np.abs(across[nodes]) - 4) < 1e-3) & (np.abs(z[nodes] - height) < 1e-6)]

    # Between the walls lies the film's gap.
    height = z[piston][(np.abs(np.abs(across[piston]) - 4) < 1e-3) & (z[piston] < 58)].max()
    gap = 0.272 + outwards[on_wall(cylinder, height)] - outwards[on_wall(piston, height)]
    assert (
        gap == close(around.gap_um[np.abs(around.z_mm - height).argmin(), ::3], abs=1e-3)
        and np.ptp(gap) > 0.2
    )
    # Above the gap, the piston is a beam under the side force.
    height = z[piston][(np.abs(np.abs(across[piston]) - 4) < 1e-3) & (z[piston] < 76)].max()
    stress = mesh.point_data["stress_axial_MPa"][on_wall(piston, height)]
    assert (stress[12] - stress[0]) / 2 == close(50 * (98.1 - height) / (np.pi * 4**3 / 4), rel=0.01)
    corners = mesh.points[mesh.cells[0].data]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    assert (np.sum(normals * (corners[:, 3:] - corners[:, :3]).sum(axis=1), axis=1) > 0).all()


def test_the_tetrahedra_fill_the_piston_with_positive_volumes(result):
    write_vtu(result, Path("fields.vtu"))
    mesh = meshio.read("fields.vtu")
    assert [block.type for block in mesh.cells] == ["tetra", "quad"]
    corners = mesh.points[mesh.cells[0].data]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    # Pappus's rule, for a polygon of 24 sides in place of the circle.
    r, z = np.array(
        [(4.0 if r == "radius" else r, z) for r, z, *_ in NO_5.to_dict()["piston"]["outline_mm"]]
    ).T
    moment = np.sum((r + np.roll(r, -1)) * (r * np.roll(z, -1) - np.roll(r, -1) * z)) / 6
    assert volumes.min() > 0
    assert volumes[mesh.cell_data["body"][0] == 0].sum() == close(24 * np.sin(np.pi / 12) * moment, rel=2e-4)


def _blocks(mesh):
    return zip((block.data for block in mesh.cells), mesh.cell_data["body"], strict=True)


def test_a_stored_result_keeps_its_motion(result):
    Path("results.json").write_text(json_text(results_document([result])), "utf-8")
    (stored,) = fsi.read_results("results.json")
    assert stored.unit == result.unit and stored.friction_torque_N_m == result.friction_torque_N_m
    assert "Eccentricity" in str(stored) and stored.around is None
