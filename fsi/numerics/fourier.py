"""Fourier series around the piston: what `quadratic` is along z, this is along θ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi.numerics.arrays import Array, Indices, Mask


def evenly_around(count: int) -> Array:
    """Evenly spaced angles from 0 to below 2π."""
    return np.linspace(0, 2 * np.pi, count, endpoint=False, dtype=float)


@dataclass(frozen=True)
class Series:
    """The terms 1, cos mθ, sin mθ, … for m = step, 2 step, … up to `highest`, along an array's last axis."""

    highest: int
    step: int = 1

    @cached_property
    def orders(self) -> Indices:
        """The harmonic m of each term."""
        return np.arange(0, self.highest + 1, self.step).repeat(2)[1:]

    def __len__(self) -> int:
        return len(self.orders)

    def terms_of(self, order: int) -> Indices:
        return np.flatnonzero(self.orders == order)

    @cached_property
    def angles(self) -> Array:
        """The angles of one period. Their mean is exact for h³ times two terms, if h has a third of the harmonics."""
        count = 4 * (self.highest // self.step + 1)
        return evenly_around(count) / self.step

    def at(self, angles: Array) -> Array:
        """The terms (rows) at these angles (columns)."""
        return np.asarray(np.cos(self._phases(angles)))

    def slopes_at(self, angles: Array) -> Array:
        return np.asarray(-self.orders[:, None] * np.sin(self._phases(angles)))

    @cached_property
    def values(self) -> Array:
        return self.at(self.angles)

    @cached_property
    def slopes(self) -> Array:
        return self.slopes_at(self.angles)

    def coefficients(self, values: Array) -> Array:
        """The coefficients of the series through values at `angles`."""
        return np.asarray(values @ self.values.T / (self.values**2).sum(axis=1))

    def taken_from(self, other: "Series", coefficients: Array) -> Array:
        """The coefficients of another series in this one. Terms that this one lacks are dropped."""
        taken = np.zeros((*coefficients.shape[:-1], len(self)))
        taken[..., other._has(self.orders)] = coefficients[..., self._has(other.orders)]
        return taken

    def _has(self, orders: Indices) -> Mask:
        return np.asarray((orders <= self.highest) & (orders % self.step == 0))

    def _phases(self, angles: Array) -> Array:
        is_sine = (np.arange(len(self)) % 2 == 0) & (self.orders > 0)
        return np.asarray(np.outer(self.orders, angles) - np.pi / 2 * is_sine[:, None])
