"""The quick search for a mesh's facets, against scikit-fem's own."""

import numpy as np
import pytest
import skfem

from fsi.meshing.facets import QuadrilateralMesh, TriangleMesh


@pytest.mark.parametrize(
    ("plain", "quick"), [(skfem.MeshTri, TriangleMesh), (skfem.MeshQuad, QuadrilateralMesh)]
)
def test_facets_are_numbered_as_in_scikit_fem(plain, quick):
    # The square of the split mesh's count of nodes does not fit in the 32 bits of an index.
    grid = plain.init_tensor(np.arange(121.0), np.arange(111.0))
    shuffled = np.random.default_rng(0).permutation(grid.nvertices)
    nodes, cells = grid.p.take(shuffled.argsort(), axis=1), shuffled[grid.t]
    expected, found = (kind(nodes, cells).refined() for kind in (plain, quick))
    assert isinstance(found, quick)
    assert np.array_equal(found.facets, expected.facets)
    assert np.array_equal(found.t2f, expected.t2f)
