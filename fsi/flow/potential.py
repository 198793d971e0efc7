"""The flow potential Φ(p) = ∫ ρ/η dp, which falls along the gap in step with the resistance passed."""

from functools import cached_property

import numpy as np

from fsi.fluids.law import FluidLaw, Properties
from fsi.numerics.arrays import Array, Indices, Number

_INTERVALS = 256
# Pressures go as the square of a uniform variable, which tames the infinite slope of `dehs` at p = 0.
_ROOTS = np.linspace(0, 1, 2 * _INTERVALS + 1)[:, None]
_BUCKETS = 8192
_ROUGH = 1e-3
"""The relative fourth difference of ρ/η that counts as a step.

Molinar's step of 0.4 % moves a fall rate by up to 1e-4 between tables.
"""
_TINY = 1e-30
"""A number that keeps a division finite where Φ has no slope left."""


class Potential:
    """The flow potential Φ from ambient to the measured pressure of each operating point, tabulated for inversion.

    Points of one fluid share one table, which reaches the highest of their pressures. Points whose fluids
    differ, as by temperature, have one each: `properties` then gives a column for each point. So have
    the points of a law with a step, since the result then depends a little on where the table's rows fall.

    The table gives p against the root √(Φ/Φ_top), in which p is smooth even for a gas that exits to vacuum.
    """

    def __init__(
        self,
        properties: Properties,
        pressure_MPa: Number,
        factors: tuple[Number, Number] = (1.0, 1.0),
    ) -> None:
        self._viscosity_factor, self._density_factor = factors
        self.pressure_MPa: Array = np.atleast_1d(np.asarray(pressure_MPa, dtype=float))
        self._sample(properties, self.pressure_MPa.max(keepdims=True))
        if (self.pressure_MPa != self._top_MPa).any() and _has_step(self._density / self._viscosity):
            self._sample(properties, self.pressure_MPa)
        mobility = self._density / self._viscosity
        self._tables = np.arange(mobility.shape[1])
        integrand = mobility * _ROOTS
        phi = np.zeros((_INTERVALS + 1, len(self._tables)))
        np.cumsum(integrand[:-1:2] + 4 * integrand[1::2] + integrand[2::2], axis=0, out=phi[1:])  # Simpson
        phi *= self._top_MPa / (3 * _INTERVALS)
        self._phi_top, root = phi[-1], np.sqrt(phi / phi[-1])
        self._pieces = _hermite_pieces(root, self._p[::2], 2 * phi[-1] * root[1:] / mobility[2::2])
        # All tables in one rising list, each two above the last, so that one search serves them all.
        self._starts = (root[:-1] + 2 * self._tables).T.ravel()
        if (self.pressure_MPa == self._top_MPa).all():
            self._entry_root, self.entry_density = np.ones(1), self._density[-1] * self._density_factor
        else:
            self._entry_root = self._root_of(self.pressure_MPa)
            self.entry_density = np.ravel(properties(self.pressure_MPa[None])[1]) * self._density_factor
        self.total: Array = (
            self._phi_top * self._entry_root**2 * self._density_factor / self._viscosity_factor
        )

    def _sample(self, properties: Properties, top_MPa: Array) -> None:
        self._top_MPa, self._p = top_MPa, top_MPa * _ROOTS**2
        self._viscosity, self._density = np.broadcast_arrays(*properties(self._p))

    @classmethod
    def of(cls, law: FluidLaw, pressure_MPa: Number) -> "Potential":
        """The potential of a fluid. Its factors only scale Φ, so points that differ in them share a table."""
        factors = law.viscosity_factor, law.density_factor
        return cls(law.without_factors, pressure_MPa, factors)

    def pressure(self, psi: Array) -> Array:
        """The pressure at which Φ is the fraction ψ of Φ(P)."""
        root = np.sqrt(psi) * self._entry_root
        return self._at(root, self._piece(root))

    def pressure_slope(self, psi: Array) -> Array:
        """The derivative of `pressure` by ψ."""
        root = np.sqrt(psi) * self._entry_root
        return self._slope_at(root, self._piece(root)) * self._entry_root**2 / (2 * root + _TINY)

    @property
    def exit_viscosity(self) -> Array:
        return np.asarray(self._viscosity[0] * self._viscosity_factor)

    @property
    def exit_density(self) -> Array:
        return np.asarray(self._density[0] * self._density_factor)

    def viscosity(self, p: Array) -> Array:
        return self._interpolate(self._viscosity, p) * self._viscosity_factor

    def density(self, p: Array) -> Array:
        return self._interpolate(self._density, p) * self._density_factor

    def mobility(self, p: Array) -> tuple[Array, Array]:
        """The mobility ρ/η, and its derivative by the pressure."""
        values, slopes = self._mobility_lines
        row, factor = self._row(p), self._density_factor / self._viscosity_factor
        at = row * len(self._tables) + self._tables
        slope = slopes.take(at)
        return (
            values.take(at) + slope * (p - self._top_MPa * _ROOTS.take(row) ** 2)
        ) * factor, slope * factor

    @cached_property
    def _mobility_lines(self) -> tuple[Array, Array]:
        values = self._density / self._viscosity
        return values, np.diff(values, axis=0) / np.diff(self._p, axis=0)

    def _root_of(self, p: Array) -> Array:
        """The root at a pressure, by Newton on the table's own cubic, so that the entry has P to the last digit."""
        interval = np.minimum(_INTERVALS * np.sqrt(p / self._top_MPa), _INTERVALS - 1).astype(np.intp)
        piece = interval + _INTERVALS * self._tables
        root = self._pieces[0, piece] + self._pieces[-1, piece] / 2
        for _ in range(4):
            root -= (self._at(root, piece) - p) / self._slope_at(root, piece)
        return np.asarray(root)

    def _piece(self, root: Array) -> Indices:
        if len(self._tables) > 1:  # point after point, as a search is fastest where it stays within one table
            return np.ascontiguousarray(self._search((root + 2 * self._tables).T).T)
        if root.size < _BUCKETS:
            return self._search(root)
        piece = self._piece_in_bucket.take((root * _BUCKETS).astype(np.intp), mode="clip")
        doubtful = np.flatnonzero(piece < 0)
        piece.flat[doubtful] = self._search(root.take(doubtful))
        return np.asarray(piece)

    def _search(self, root: Array) -> Indices:
        return np.asarray(self._starts[1:].searchsorted(root, "right"))

    @cached_property
    def _piece_in_bucket(self) -> Indices:
        """The piece that holds each of many equal stretches of the root, or −1. That spares most searches."""
        first_buckets = (self._starts * _BUCKETS).astype(np.intp)
        pieces = np.repeat(np.arange(_INTERVALS), np.diff(first_buckets, append=_BUCKETS + 1))
        pieces[first_buckets] = -1
        return pieces

    def _at(self, root: Array, piece: Indices) -> Array:
        start, constant, linear, square, cube, _ = self._pieces
        offset, p = root - start.take(piece), cube.take(piece)
        for coefficient in square, linear, constant:  # Horner's rule
            p *= offset
            p += coefficient.take(piece)
        return np.asarray(p)

    def _slope_at(self, root: Array, piece: Indices) -> Array:
        start, _, linear, square, cube, _ = self._pieces.take(piece, axis=1)
        offset = root - start
        return np.asarray(linear + offset * (2 * square + 3 * offset * cube))

    def _row(self, p: Array) -> Indices:
        row = np.fmin(2 * _INTERVALS * np.sqrt(np.abs(p) / self._top_MPa), 2 * _INTERVALS - 1)
        return np.asarray(row, dtype=np.intp)

    def _interpolate(self, values: Array, p: Array) -> Array:
        row = self._row(p)
        slopes = np.diff(values, axis=0) / np.diff(self._p, axis=0)
        at = row * len(self._tables) + self._tables
        return np.asarray(values.take(at) + slopes.take(at) * (p - self._top_MPa * _ROOTS.take(row) ** 2))


def _has_step(mobility: Array) -> bool:
    """Whether a law has a step or a sharp kink. One near p = 0, where the rows crowd, does no harm."""
    rows = mobility[_INTERVALS // 16 :]
    return bool((np.abs(np.diff(rows, 4, axis=0)) > _ROUGH * rows[2:-2]).any())


def _hermite_pieces(root: Array, p: Array, slope_at_ends: Array) -> Array:
    """Each piece's start, the four coefficients of its cubic, and its width; one table after the other."""
    width = np.maximum(root[1:] - root[:-1], _TINY)
    secant = (p[1:] - p[:-1]) / width
    slope = np.vstack([np.maximum(0, 2 * secant[0] - slope_at_ends[0]), slope_at_ends[:-1]])
    bend = slope + slope_at_ends - 2 * secant
    pieces = np.empty((6, *width.T.shape))
    parts = root[:-1], p[:-1], slope, (secant - slope - bend) / width, bend / width**2, width
    for row, part in zip(pieces, parts, strict=True):
        row[:] = part.T
    return pieces.reshape(6, -1)


class _Uniform(Potential):
    def pressure(self, psi: Array) -> Array:
        return psi


def vanishing_pressure(exits_to_vacuum: bool) -> Potential:
    """The potential of any fluid as P tends to 0. Only a gas in absolute mode stays compressible."""
    return _INTO_VACUUM if exits_to_vacuum else _UNIFORM


_UNIFORM = _Uniform(lambda p: (np.ones_like(p), np.ones_like(p)), 1.0)
_INTO_VACUUM = Potential(lambda p: (np.ones_like(p), p), 1.0)
