"""The condensation against the slow, obvious forms."""

import tracemalloc

import numpy as np
import pytest
import skfem
from scipy.sparse.linalg import splu

import fsi
from fsi.coupling.workspace import DEFAULT_WORKSPACE
from fsi.solid.body import solids
from fsi.solid.compliance import per_radius
from fsi.solid.condensation import condense
from fsi.solid.elasticity import ElasticBody, stiffness_form

from helpers import NO_5, ONE_GPA, close, needs_gmsh, tube_case


def solved_directly(body, forces):
    moved = np.zeros(forces.shape)
    moved[body.free] = splu(body.stiffness[body.free][:, body.free].tocsc()).solve(forces[body.free])
    return moved


@pytest.mark.parametrize(
    "solid", [solids(NO_5).piston, solids(ONE_GPA).cylinder], ids=["piston", "sleeved cylinder"]
)
def test_wall_flexibility_is_a_solve_for_each_wall_node(solid):
    body = ElasticBody(solid.mesh(DEFAULT_WORKSPACE.cache, 0), solid.material)
    unit_forces = np.zeros((len(body.free), len(body.wall_nodes)))
    unit_forces[body.wall_nodes] = np.eye(len(body.wall_nodes))
    expected = solved_directly(body, unit_forces)[body.wall_nodes]
    assert body.wall_flexibility() == close(expected, abs=1e-10 * expected.max())
    forces = np.random.default_rng(0).normal(size=len(body.free))
    expected = solved_directly(body, forces)
    assert body.displacement(forces) == close(expected, abs=1e-10 * np.abs(expected).max())
    assert body.wall_displacement(forces) == close(body.displacement(forces)[body.wall_nodes])


@pytest.mark.parametrize("mesh_kind", [skfem.MeshTri, skfem.MeshQuad])
def test_the_fast_assembly_equals_the_weak_form(mesh_kind):
    mesh = mesh_kind.init_tensor(np.array([0, 0.3, 1, 4]), np.array([0, 0.01, 2, 9]))
    body = ElasticBody(mesh.with_subdomains({"sleeve": lambda x: x[0] > 1}), (0.21, 0.3, 0.33))
    young, poisson = np.where(mesh.p[0, mesh.t].mean(axis=0) > 1, [[0.33], [0.3]], [[1], [0.21]])[..., None]
    lame, shear = young * poisson / ((1 + poisson) * (1 - 2 * poisson)), young / (2 + 2 * poisson)
    basis = body.basis.with_element(skfem.ElementVector(body.basis.elem))
    cells = stiffness_form.elemental(basis, lame=lame, shear=shear).tolocal()
    radial_first = np.arange(cells.shape[1]).reshape(-1, 2).T.ravel()  # scikit-fem's unknowns alternate
    expected = cells[:, radial_first][:, :, radial_first]
    assert body.cell_stiffnesses() == close(expected, abs=1e-14 * expected.max())


@pytest.mark.parametrize("mesh_kind", [skfem.MeshTri, skfem.MeshQuad])
@pytest.mark.parametrize(("across", "along"), [(2, 2), (2, 90), (7, 6), (24, 13)])
def test_any_count_of_cells_is_dissected_rightly(mesh_kind, across, along):
    mesh = mesh_kind.init_tensor(np.linspace(0, 4, across), np.geomspace(1, 40, along) - 1)
    sides = {"gap": lambda x: x[0] == 4, "support": lambda x: x[1] == 0}
    body = ElasticBody(mesh.with_boundaries(sides), (0.3,))
    forces = np.random.default_rng(0).normal(size=(len(body.free), 2))
    expected = solved_directly(body, forces)
    assert body.displacement(forces) == close(expected, abs=1e-9 * np.abs(expected).max())


@needs_gmsh
def test_the_derivative_by_the_bores_radius_is_lames():
    """A tube with free ends has u = a ((b² + a²)/(b² − a²) + ν) under a unit pressure in its bore."""
    a, b, poisson = 4, 9, 0.22
    tube = solids(fsi.load(tube_case(radius=a, outer=b))).cylinder
    found = condense(DEFAULT_WORKSPACE.cache, tube, 1, with_stresses=False)
    even = found.smooth_loads()[:, 0]
    slopes = found.matrices[per_radius("gap")] @ even
    expected = (b**2 + a**2) / (b**2 - a**2) + poisson + 4 * a**2 * b**2 / (b**2 - a**2) ** 2
    assert np.average(slopes, weights=even[found.columns.films]) == close(expected, rel=1e-3)


def test_a_coarse_wall_on_a_fine_body_needs_little_memory():
    # A minimum-degree ordering eliminates so few wall nodes early, and all that follows them is then dense.
    mesh = skfem.MeshTri.init_tensor(np.linspace(4, 16, 41), np.linspace(0, 40, 61))
    sides = {"gap": lambda x: (x[0] == 4) & (abs(x[1] - 20) < 1), "support": lambda x: x[1] == 0}
    body = ElasticBody(mesh.with_boundaries(sides), (0.3,))
    tracemalloc.start()
    try:
        flexibility = body.wall_flexibility()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.linalg.eigvalsh(flexibility).min() > 0
    assert peak < 3000 * len(body.free)  # bytes; the dense matrix would take 160,000 for each unknown
