"""The designs of a model's operating points: the units that differ from the model's own in their geometry."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from fsi.case.unit import Unit
from fsi.numerics.arrays import Array, Indices, Number, groups_of_equal

Fact = TypeVar("Fact")


@dataclass(frozen=True, eq=False)
class Design:
    """A unit, with all that has been derived from it alone."""

    unit: Unit
    _facts: dict[Callable[[Unit], Any], Any] = field(default_factory=dict)

    def fact(self, derive: Callable[[Unit], Fact]) -> Fact:
        """Something that follows from the unit alone. It is derived once, and kept."""
        if derive not in self._facts:
            self._facts[derive] = derive(self.unit)
        return cast(Fact, self._facts[derive])


@dataclass(frozen=True, eq=False)
class Designs:
    """The design of each operating point."""

    distinct: Sequence[Design]
    of_points: Indices | None = None
    """Each point's place in `distinct`, or None if all points have the model's own geometry."""

    @classmethod
    def only(cls, unit: Unit) -> "Designs":
        return cls([Design(unit)])

    @property
    def differ(self) -> bool:
        return self.of_points is not None

    def at(self, rows: Indices) -> "Designs":
        """The designs of some of the operating points."""
        return self if self.of_points is None else Designs(self.distinct, self.of_points[rows])

    def values(self, derive: Callable[[Unit], float]) -> Number:
        """A number that follows from the geometry, for each operating point."""
        if self.of_points is None:
            return self.distinct[0].fact(derive)
        return self.table(lambda design: design.fact(derive))

    def table(self, derive: Callable[[Design], Any]) -> Array:
        """Numbers of the same shape for each design, with the operating points along a new last axis."""
        used, of_points = np.unique(0 if self.of_points is None else self.of_points, return_inverse=True)
        return np.stack([np.asarray(derive(self.distinct[index]), dtype=float) for index in used], -1)[
            ..., of_points
        ]

    def groups(self) -> Iterator[tuple[Design, Indices]]:
        """Each design with the rows of its operating points, for designs that differ."""
        assert self.of_points is not None
        for rows in groups_of_equal(self.of_points[None]):
            yield self.distinct[self.of_points[rows[0]]], rows
