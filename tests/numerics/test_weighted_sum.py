import numpy as np

from fsi.numerics.weighted_sum import WeightedSum

from helpers import close


def test_products_equal_those_of_each_points_own_matrix():
    random = np.random.default_rng(0)
    matrices, weights = (
        random.normal(size=(4, 40, 42)),
        random.normal(size=(4, 50)) * [[1], [0.03], [1e-3], [1e-5]],
    )
    blend, modes = WeightedSum.of(list(zip(matrices, weights, strict=True))), random.normal(size=(42, 5))
    loads = modes @ random.normal(size=(5, 50))
    quick = blend.expecting(loads, 1e-6)
    loads[:, ::7] += 1e-3 * random.normal(size=(42, 8))  # some are not what was expected
    slow = np.column_stack(
        [np.tensordot(w, matrices, 1) @ load for w, load in zip(weights.T, loads.T, strict=True)]
    )
    assert quick is not blend
    assert blend @ loads == close(slow, abs=1e-12)
    assert quick @ loads == close(slow, abs=1e-12)
