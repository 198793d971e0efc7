"""The random errors of a trace, as a few independent shapes of the wall: its modes.

The errors at the trace's points have the correlation exp(−Δz² / (2 ℓ²)). They go the way that the trace goes: they are
interpolated, and they lose the line through the diameters, or the mean that `radius_mm` replaces.

A result is a smooth average of the wall, so it feels only what a broken line through some knots can hold of them.
The modes are the eigenvectors of the covariance at those knots (a Karhunen-Loève expansion).
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fsi.meshing.edge_kinds import is_outside
from fsi.meshing.outline import Span
from fsi.numerics.arrays import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_KNOTS = 41
"""They lie closer towards the gap's ends, where the pressure may fall steeply."""
_LEAST_VARIANCE = 1e-4  # of the first mode's
_WEIGHT_IN_GROOVE = 0.01  # no result depends on the wall there, but each knot needs a value
_BELLS = np.arange(-6, 8)  # those that reach a point, half a correlation length apart


class Modes(NamedTuple):
    """The modes of a trace whose uncertainty is 1. Each has an amplitude of 0 ± 1."""

    knots_mm: Array
    shapes: Array
    """A row for each mode, the largest first."""


@dataclass(frozen=True, eq=False)
class TracePoints:
    """The heights of a trace's points, and what else decides how their errors reach the wall."""

    z_mm: Array
    continues_slope: bool
    """Whether the wall goes on beyond the trace along its last two points."""
    tied_at_mm: Array | None
    """The heights of the diameters that give it its offset and its tilt, if any do."""
    centred_on_mm: Span | None
    """For a trace of deviations alone: the gap over whose lands its mean is taken off."""
    grooves_mm: tuple[Span, ...]

    def modes(self, correlation_length_mm: float, engaged: Span, grooves: tuple[Span, ...]) -> Modes:
        """The modes between two heights, of which these grooves do not count."""
        bottom, top = engaged
        knots = bottom + (top - bottom) * (1 - np.cos(np.linspace(0, np.pi, _KNOTS))) / 2
        at_knots = self._fitted(knots, grooves) - self._taken_off(knots)
        root = at_knots @ _root_of_correlation(self.z_mm, correlation_length_mm)
        variances, axes = np.linalg.eigh(root @ root.T)
        # Two points that are tied to two diameters keep no error but that of rounding.
        kept = np.flatnonzero(variances > max(_LEAST_VARIANCE * variances[-1], 1e-12))[::-1]
        shapes = (axes[:, kept] * np.sqrt(variances[kept])).T
        # A fitted case has correlations with the modes, so their signs must be the same on every machine.
        return Modes(knots, shapes * np.sign(shapes @ 0.5 ** np.arange(_KNOTS))[:, None])

    def _fitted(self, knots: Array, grooves: tuple[Span, ...]) -> Array:
        """The matrix from the points' errors to the broken line that fits them best."""
        z, weights = self._quadrature(knots, grooves, _WEIGHT_IN_GROOVE)
        lines = _interpolation(knots, z)
        weighted = lines.T * weights
        return np.asarray(np.linalg.solve((weighted @ lines).toarray(), (weighted @ self._at(z)).toarray()))

    def _taken_off(self, knots: Array) -> Array | float:
        """The matrix from the points' errors to the part that diameters, or the mean radius, overrule."""
        if (heights := self.tied_at_mm) is not None:
            terms = min(2, len(heights))
            line = np.vander(knots, terms) @ np.linalg.pinv(np.vander(heights, terms))
            return np.asarray(line @ self._at(heights))
        if self.centred_on_mm:
            z, weights = self._quadrature(np.array(self.centred_on_mm), self.grooves_mm, 0)
            return np.asarray(weights / weights.sum() @ self._at(z))
        return 0.0

    def _at(self, z: Array) -> "csr_array":
        return _interpolation(self.z_mm, z if self.continues_slope else z.clip(self.z_mm[0], self.z_mm[-1]))

    def _quadrature(self, knots: Array, grooves: tuple[Span, ...], in_groove: float) -> tuple[Array, Array]:
        ends = np.unique(np.concatenate([knots, self.z_mm, *grooves]).clip(knots[0], knots[-1]))
        z = gauss_points(ends).ravel()
        return z, np.diff(ends).repeat(2) * np.where(is_outside(grooves, z), 1, in_groove)


def gauss_points(ends: Array) -> Array:
    """Gauss's two points on each piece (rows), at 1/(2√3) of its length from its middle."""
    return np.asarray(ends[:-1, None] + np.diff(ends)[:, None] * (0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)))


def _interpolation(points: Array, z: Array) -> "csr_array":
    """The matrix from values at some points to those at z, on straight lines."""
    from scipy.interpolate import BSpline

    return BSpline.design_matrix(z, np.r_[points[0], points, points[-1]], 1, extrapolate=True)


def _root_of_correlation(z: Array, length_mm: float) -> "csr_array":
    """A sparse matrix G with G Gᵀ = exp(−Δz² / (2 ℓ²)). Such errors are a sum of random bells exp(−Δz² / ℓ²)."""
    from scipy.sparse import csr_array

    place = 2 * (z[:, None] - z[0]) / length_mm
    bells = place.astype(int) + _BELLS
    heights = np.exp(-(((place - bells) / 2) ** 2))
    heights /= np.linalg.norm(heights, axis=1, keepdims=True)
    return csr_array((heights.ravel(), (np.arange(len(z)).repeat(len(_BELLS)), bells.ravel() - _BELLS[0])))
