"""The straight line and the tests on its residuals, against their slow and obvious forms."""

import numpy as np
import pytest
from scipy.stats import t as student

from fsi.lab.fitting.line import Line
from fsi.lab.gum import statistics
from fsi.lab.gum.uncertain import uncertain

from helpers import close

X = np.array([5.0, 10, 20, 20, 45, 60, 100])
U = np.array([5.0, 4, 1, 2, 1, 1, 3]) * 1e-2
NOISE = np.random.default_rng(0).normal(0, U)


@pytest.mark.parametrize(("u", "noise", "cov"), [(None, 1, True), (U, 0.1, "unscaled"), (U, 10, True)])
def test_the_scatter_is_that_of_least_squares(u, noise, cov):
    y = 3 + 0.2 * X + noise * NOISE
    best, covariance = np.polyfit(X, y, 1, w=None if u is None else 1 / u, cov=cov)
    line = Line.through(X, y, u)
    assert [line.slope.x, line.intercept.x] == close(best, rel=1e-12)
    for x in 0, 30, 200:
        assert (line.intercept + line.slope * x).u ** 2 == close([x, 1] @ covariance @ [x, 1], rel=1e-9)


def test_a_shared_input_passes_through_as_in_a_repeated_fit():
    def readings(shared):
        return [x * (1 + shared) for x in X.tolist()], [3 + 0.2 * x + shared * x * x for x in X.tolist()]

    line = Line.through(*readings(uncertain(0, 1e-6)))
    above, below = (np.polyfit(*readings(shared), 1) for shared in (1e-6, -1e-6))
    assert [line.slope.u, line.intercept.u] == close(abs(above - below) / 2, rel=1e-6)


@pytest.mark.parametrize("weights", [np.ones(len(X)), U**-2], ids=["unweighted", "weighted"])
@pytest.mark.parametrize("row", [0, 4])
def test_an_outlier_is_judged_by_the_line_through_the_others(weights, row):
    y, others = NOISE.copy(), np.arange(len(X)) != row
    best, covariance = np.polyfit(X[others], y[others], 1, w=np.sqrt(weights[others]), cov=True)
    variance = weights[others] @ (y - np.polyval(best, X))[others] ** 2 / (len(X) - 3)
    u_miss = np.sqrt(variance / weights[row] + [X[row], 1] @ covariance @ [X[row], 1])
    limit = student.isf(0.01 / 2 / len(X), len(X) - 3) * u_miss
    for share, expected in (0.999, []), (1.001, [row]):
        y[row] = np.polyval(best, X[row]) + share * limit
        assert statistics.outliers(X, y, weights, 0).tolist() == expected


@pytest.mark.parametrize("count", [5, 6, 10, 30])
def test_one_straight_series_in_a_hundred_is_called_curved(count):
    x, series = np.linspace(10, 100, count), np.random.default_rng(count).normal(size=(2000, count))
    alarms = sum(statistics.is_curved(x, y, np.ones(count), 0) for y in series)
    assert 8 <= alarms <= 34  # 20, within three standard deviations


def test_a_bend_is_found_in_five_points():
    x, noise = np.linspace(-1, 1, 5), np.random.default_rng(0).normal(0, 0.02, (50, 5))
    assert all(Line.through(x, x**2 + each).is_curved(0) for each in noise)
