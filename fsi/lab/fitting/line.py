"""A straight line through uncertain readings."""

from dataclasses import dataclass

import numpy as np

from fsi.lab.gum import statistics
from fsi.lab.gum.least_squares import LinearFit, Readings
from fsi.lab.gum.uncertain import Uncertain, values_of
from fsi.lab.reduction import Curve
from fsi.numerics.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Line:
    """A straight line, fitted by least squares, with an uncertain intercept and slope."""

    x: Array
    y: Array
    u_y: Array | None
    """Each row's own uncertainty, where it is known."""
    intercept: Uncertain
    slope: Uncertain

    @classmethod
    def through(cls, x: Readings, y: Readings, u_y: Array | None = None) -> "Line":
        fit = LinearFit.of([np.ones(len(x)), x], y, u_y)
        return cls(values_of(x), fit.y, u_y, *fit.coefficients)

    def at(self, x: Array) -> Array:
        return self.intercept.x + self.slope.x * x

    @property
    def residuals(self) -> Array:
        return self.y - self.at(self.x)

    def outliers(self, negligible: float) -> Indices:
        return statistics.outliers(self.x, self.y, statistics.weights_of(self.u_y, len(self.x)), negligible)

    def is_curved(self, negligible: float) -> bool:
        return statistics.is_curved(self.x, self.y, statistics.weights_of(self.u_y, len(self.x)), negligible)

    def curve(self, to_x: float = 0.0, flagged: Indices | None = None, label: str = "") -> Curve:
        """The points and the line for a plot, with the line drawn out to `to_x`."""
        ends = np.array([min(self.x.min(), to_x), max(self.x.max(), to_x)])
        return Curve(self.x, self.y, self.at(self.x), (ends, self.at(ends)), self.u_y, flagged, label)
