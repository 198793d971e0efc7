"""Interpolation of arrays that are smooth in a few variables, from as few evaluations as their accuracy needs.

Newton's interpolation on Leja points takes the arrays up one term at a time. Each term is the error that the
polynomial so far makes at a new point, so the evaluations that build the polynomial also check it.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce

import numpy as np

from fsi.numerics.arrays import Array, Number

MOST_TERMS = 200

Degree = tuple[int, ...]
Arrays = Mapping[str, Array]
Polynomial = dict[Degree, Arrays]
"""The terms of a polynomial whose values are named arrays, and whose variables run from −1 to 1."""
Function = Callable[[list[float]], Arrays]


def polynomial_through(function: Function, degrees: Iterable[Degree]) -> Polynomial:
    """The polynomial with these degrees, each of which must follow all that are lower."""
    terms: Polynomial = {}
    for degree in degrees:
        terms[degree] = _next_term(terms, degree, function(_position(degree)))
    return terms


def accurate_polynomial(
    function: Function,
    varies: Sequence[bool],
    is_negligible: Callable[[Arrays, Arrays], bool],
    most_terms: int,
) -> Polynomial | None:
    """The polynomial with as many terms as it needs, or None if that is more than `most_terms`.

    `is_negligible` takes the miss at a new point and the function's value, and says whether that term may be the last.
    """
    degrees = [(0,) * len(varies)]
    large: set[Degree] = set()
    terms: Polynomial = {}
    for degree in degrees:  # grows as it goes, lowest degrees first
        if len(degrees) > min(most_terms, MOST_TERMS):
            return None
        value = function(_position(degree))
        terms[degree] = _next_term(terms, degree, value)
        miss = {name: array * weight(degree, _position(degree)) for name, array in terms[degree].items()}
        if not is_negligible(miss, value):
            large.add(degree)
            higher = (_step(degree, axis, 1) for axis in np.flatnonzero(varies).tolist())
            degrees += [d for d in higher if all(_step(d, a, -1) in large for a in range(len(d)) if d[a])]
    return terms


def _next_term(terms: Polynomial, degree: Degree, value: Arrays) -> Arrays:
    position, miss = _position(degree), {name: array.copy() for name, array in value.items()}
    for lower, term in terms.items():
        if factor := weight(lower, position):
            for name in miss:
                miss[name] -= factor * term[name]
    return {name: array / weight(degree, position) for name, array in miss.items()}


def _position(degree: Degree) -> list[float]:
    return [_leja_points()[order] for order in degree]


def _step(degree: Degree, axis: int, by: int) -> Degree:
    return (*degree[:axis], degree[axis] + by, *degree[axis + 1 :])


def weight(degree: Degree, position: Sequence[Number]) -> Number:
    """The factor of a term at a position, or at an array of positions."""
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
