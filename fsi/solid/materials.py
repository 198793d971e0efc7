"""Wall compliances for many materials from a few factorisations.

A compliance is smooth in Poisson's ratio and in the logarithm of the sleeve's relative stiffness. Newton's
interpolation on Leja points takes it up one term at a time. Each term is the error that the polynomial so far
makes at a new point, so the direct solves that build it also check it.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any

import numpy as np

from fsi.errors import NoSolutionError
from fsi.numerics.arrays import Array, Number
from fsi.solid.body import Solid
from fsi.solid.compliance import Compliance, condense

INTERPOLATION_ERROR = 1e-6
"""Of each column of a compliance, relative to its largest entry."""
_FEWEST_MATERIALS = 8
"""Fewer are cheaper to solve one by one."""
_MOST_TERMS = 200
_KEPT = 8

Material = tuple[float, ...]


class Compliances:
    """A condenser for one study. It keeps what it computes, so that a copy saves a worker that work."""

    def __init__(self, piston: Array | None = None, cylinder: Array | None = None) -> None:
        """Each array has a row for each material that the study uses."""
        self._boxes = {"piston": _Box.around(piston), "cylinder": _Box.around(cylinder)}
        self._kept: dict[tuple[Solid, int], object] = {}

    def __call__(self, solid: Solid, times_split: int) -> Compliance:
        box = self._boxes[solid.shape.body]
        if box and box.holds(solid.material) and (polynomial := self._polynomial(solid, times_split)):
            return polynomial.at(box.position(solid.material))
        exact: Compliance = self._keep(solid, times_split, condense)
        return exact

    def interpolates(self, solid: Solid, times_split: int) -> bool:
        return self._polynomial(solid, times_split) is not None

    def terms(
        self, solid: Solid, times_split: int, materials: tuple[Number, ...]
    ) -> list[tuple[Compliance, Number]]:
        """For many materials near the solid's own: compliances, and each material's weight for them."""
        if not any(map(np.ndim, materials)):
            return [(self(solid, times_split), 1.0)]
        box, polynomial = self._boxes[solid.shape.body], self._polynomial(solid, times_split)
        if not (box and polynomial):
            raise NoSolutionError("These materials lie too far apart to be interpolated.")
        return polynomial.weighted(box.position(materials))

    def _polynomial(self, solid: Solid, times_split: int) -> "_Polynomial | None":
        box = self._boxes[solid.shape.body]
        return self._keep(replace(solid, material=()), times_split, box.polynomial) if box else None

    def _keep(self, solid: Solid, times_split: int, make: Callable[[Solid, int], object]) -> Any:
        kept = self._kept
        if (solid, times_split) not in kept:
            # A new dictionary, as other threads may be reading the old one.
            kept = dict([*kept.items(), ((solid, times_split), make(solid, times_split))][-_KEPT:])
            self._kept = kept
        return kept[solid, times_split]


@dataclass(frozen=True, eq=False)
class _Polynomial:
    layout: Compliance
    """Any one of the compliances, for its nodes."""
    degrees: list[tuple[int, ...]]
    terms: Array
    """For each degree: the matrix, then its derivative by the radius."""

    def at(self, position: Sequence[Number]) -> Compliance:
        weights = np.array([_basis(degree, position) for degree in self.degrees])
        return self._compliance(np.tensordot(weights, self.terms, 1))

    def weighted(self, position: Sequence[Number]) -> list[tuple[Compliance, Number]]:
        pairs = zip(self.terms, self.degrees, strict=True)
        return [(self._compliance(term), _basis(degree, position)) for term, degree in pairs]

    def _compliance(self, term: Array) -> Compliance:
        return replace(self.layout, matrix=term[0], per_radius=term[1])


@dataclass(frozen=True)
class _Box:
    """The range of a study's materials. Positions in it run from −1 to 1."""

    middle: Material
    half: Material
    count: int

    @classmethod
    def around(cls, materials: Array | None) -> "_Box | None":
        if materials is None or len(materials) < _FEWEST_MATERIALS:
            return None
        low, high = (np.array(_coordinates(ends)) for ends in (materials.min(axis=0), materials.max(axis=0)))
        return cls(tuple(((high + low) / 2).tolist()), tuple(((high - low) / 2).tolist()), len(materials))

    def holds(self, material: Material) -> bool:
        return bool(
            (np.abs(np.array(_coordinates(material)) - self.middle) <= np.add(self.half, 1e-12)).all()
        )

    def position(self, material: Sequence[Number]) -> list[Number]:
        axes = zip(_coordinates(material), self.middle, self.half, strict=True)
        return [(x - middle) / half if half else 0.0 for x, middle, half in axes]

    def polynomial(self, solid: Solid, times_split: int) -> _Polynomial | None:
        """None if it would take more solves than there are materials."""
        degrees = [(0,) * len(self.middle)]
        large: set[tuple[int, ...]] = set()
        terms: list[Array] = []
        for degree in degrees:  # grows as it goes, lowest degrees first
            if len(degrees) > min(self.count, _MOST_TERMS):
                return None
            position = [_leja_points()[order] for order in degree]
            direct = condense(replace(solid, material=self._material(position)), times_split)
            term = np.array([direct.matrix, direct.per_radius])
            for lower, known in zip(degrees, terms, strict=False):
                term -= _basis(lower, position) * known
            terms.append(term / _basis(degree, position))
            if (np.abs(term[0]).max(axis=0) > INTERPOLATION_ERROR * np.abs(direct.matrix).max(axis=0)).any():
                large.add(degree)
                higher = (_step(degree, axis, 1) for axis, half in enumerate(self.half) if half)
                degrees += [d for d in higher if all(_step(d, a, -1) in large for a in range(len(d)) if d[a])]
        return _Polynomial(direct, degrees, np.array(terms))

    def _material(self, position: list[float]) -> Material:
        at = [m + h * x for m, h, x in zip(self.middle, self.half, position, strict=True)]
        return (*at[:2], *map(math.exp, at[2:]))


def _coordinates(material: Sequence[Number] | Array) -> list[Number]:
    return [*material[:2], *map(np.log, material[2:])]


def _step(degree: tuple[int, ...], axis: int, by: int) -> tuple[int, ...]:
    return (*degree[:axis], degree[axis] + by, *degree[axis + 1 :])


def _basis(degree: tuple[int, ...], position: Sequence[Number]) -> Number:
    points = _leja_points()
    factors = (x - point for order, x in zip(degree, position, strict=True) for point in points[:order])
    return reduce(operator.mul, factors, 1.0)


@cache
def _leja_points() -> list[float]:
    """Each point lies where the product of the distances to the earlier ones is largest."""
    candidates = np.cos(np.linspace(0, np.pi, 4001))
    points, distances = [0.0], np.abs(candidates)
    while len(points) < _MOST_TERMS:
        points.append(float(candidates[distances.argmax()]))
        distances *= np.abs(candidates - points[-1])
    return points
