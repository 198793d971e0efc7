"""Interpolation of arrays that are smooth in a few variables, from as few evaluations as their accuracy needs.

Newton's interpolation on Leja points takes the arrays up one term at a time. Each term is the error that the
polynomial so far makes at a new point, so the evaluations that build the polynomial also check it.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from fsi.numerics.arrays import Array, Number

MOST_TERMS = 200

Degree = tuple[int, ...]
Arrays = Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class LejaPolynomial:
    """A polynomial whose values are named arrays, and whose variables run from −1 to 1."""

    degrees: list[Degree]
    terms: list[Arrays]

    @classmethod
    def of(
        cls,
        function: Callable[[list[float]], Arrays],
        varies: Sequence[bool],
        is_negligible: Callable[[Arrays, Arrays], bool],
        most_terms: int,
    ) -> "LejaPolynomial | None":
        """The polynomial through a function, or None if it would need more than `most_terms` evaluations.

        `is_negligible` takes a term and the function's value, and says whether higher terms can be left out.
        """
        degrees = [(0,) * len(varies)]
        large: set[Degree] = set()
        terms: list[Arrays] = []
        for degree in degrees:  # grows as it goes, lowest degrees first
            if len(degrees) > min(most_terms, MOST_TERMS):
                return None
            position = [_leja_points()[order] for order in degree]
            value = function(position)
            miss = {name: array.copy() for name, array in value.items()}
            for lower, known in zip(degrees, terms, strict=False):
                if weight := _basis(lower, position):
                    for name in miss:
                        miss[name] -= weight * known[name]
            terms.append({name: array / _basis(degree, position) for name, array in miss.items()})
            if not is_negligible(miss, value):
                large.add(degree)
                higher = (_step(degree, axis, 1) for axis in np.flatnonzero(varies).tolist())
                degrees += [d for d in higher if all(_step(d, a, -1) in large for a in range(len(d)) if d[a])]
        return cls(degrees, terms)

    def weights(self, position: Sequence[Number]) -> list[Number]:
        """The factor of each term at a position, or at an array of positions."""
        return [_basis(degree, position) for degree in self.degrees]


def _step(degree: Degree, axis: int, by: int) -> Degree:
    return (*degree[:axis], degree[axis] + by, *degree[axis + 1 :])


def _basis(degree: Degree, position: Sequence[Number]) -> Number:
    points = _leja_points()
    factors = (x - point for order, x in zip(degree, position, strict=True) for point in points[:order])
    return reduce(operator.mul, factors, 1.0)


@cache
def _leja_points() -> list[float]:
    """Points from −1 to 1, each of which lies where the product of its distances to the earlier ones is largest."""
    candidates = np.cos(np.linspace(0, np.pi, 4001))
    points, distances = [0.0], np.abs(candidates)
    while len(points) < MOST_TERMS:
        points.append(float(candidates[distances.argmax()]))
        distances *= np.abs(candidates - points[-1])
    return points
