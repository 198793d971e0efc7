"""Where a model gets its compliances: each from its own finite elements, or many from a few by interpolation.

A compliance is smooth in Poisson's ratio and in the logarithm of the sleeve's relative stiffness.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

import numpy as np

from fsi.errors import NoSolutionError
from fsi.numerics.arrays import Array, Number
from fsi.numerics.leja import Arrays, LejaPolynomial
from fsi.solid.body import Solid
from fsi.solid.compliance import DISPLACEMENT, JOINT_PRESSURE, Compliance

INTERPOLATION_ERROR = 1e-6
"""The error allowed in each column of a compliance, relative to the column's largest entry."""
_FEWEST_MATERIALS = 8
"""The fewest materials that are interpolated. Fewer are cheaper to solve one by one."""
_KEPT = 8
"""The compliances that a study keeps: enough for all bodies of a unit on both meshes."""

Kept = TypeVar("Kept")
Material = tuple[float, ...]
Terms = list[tuple[Compliance, Number]]
"""Compliances, and each operating point's weight for them."""


class Condenser:
    """A source of compliances that condenses each solid by its own finite elements."""

    def __init__(self, with_stresses: bool) -> None:
        """Stresses add about half to the work, so a study that has no use for them goes without."""
        self._with_stresses = with_stresses

    def terms(self, solid: Solid, level: int, materials: tuple[Number, ...]) -> Terms:
        """The compliances of a solid for each operating point's material."""
        if any(map(np.ndim, materials)):
            raise NoSolutionError("These materials lie too far apart to be interpolated.")
        return [(self._exact(solid, level), 1.0)]

    def interpolates(self, solid: Solid, level: int) -> bool:
        """Whether `terms` takes an array of materials for this solid."""
        return False

    def _exact(self, solid: Solid, level: int) -> Compliance:
        return self._condensed(solid, level)

    def _condensed(self, solid: Solid, level: int) -> Compliance:
        from fsi.solid.condensation import condense  # scikit-fem is slow to import

        return condense(solid, level, self._with_stresses and level > 0)  # no result comes from the base mesh


EXACT = Condenser(with_stresses=True)
WITHOUT_STRESSES = Condenser(with_stresses=False)


class StudyCondenser(Condenser):
    """A condenser that interpolates between a study's materials. It keeps its work, so a copy saves a worker that."""

    def __init__(self, materials: Mapping[str, Array], with_stresses: bool) -> None:
        """For each body whose material varies, `materials` has a row for each material that the study uses."""
        super().__init__(with_stresses)
        self._boxes = {
            body: _Box.around(rows) for body, rows in materials.items() if len(rows) >= _FEWEST_MATERIALS
        }
        self._kept: dict[tuple[Solid, int], object] = {}

    def terms(self, solid: Solid, level: int, materials: tuple[Number, ...]) -> Terms:
        box, is_many = self._boxes.get(solid.shape.body), any(map(np.ndim, materials))
        if box and (is_many or box.holds(solid.material)) and (found := self._interpolation(solid, level)):
            layout, polynomial = found
            terms = [replace(layout, matrices=term) for term in polynomial.terms]
            return list(zip(terms, polynomial.weights(box.position(materials)), strict=True))
        return super().terms(solid, level, materials)

    def interpolates(self, solid: Solid, level: int) -> bool:
        return solid.shape.body in self._boxes and self._interpolation(solid, level) is not None

    def _exact(self, solid: Solid, level: int) -> Compliance:
        return self._keep(solid, level, self._condensed)

    def _interpolation(self, solid: Solid, level: int) -> tuple[Compliance, LejaPolynomial] | None:
        return self._keep(
            replace(solid, material=()),
            level,
            partial(self._boxes[solid.shape.body].interpolation, self._condensed),
        )

    def _keep(self, solid: Solid, level: int, make: Callable[[Solid, int], Kept]) -> Kept:
        kept = self._kept
        if (solid, level) not in kept:
            # A new dictionary, as other threads may be reading the old one.
            kept = dict([*kept.items(), ((solid, level), make(solid, level))][-_KEPT:])
            self._kept = kept
        return cast(Kept, kept[solid, level])


@dataclass(frozen=True)
class _Box:
    """The range of a study's materials. Positions in it run from −1 to 1."""

    middle: Material
    half: Material
    count: int

    @classmethod
    def around(cls, materials: Array) -> "_Box":
        low, high = (np.array(_coordinates(ends)) for ends in (materials.min(axis=0), materials.max(axis=0)))
        return cls(tuple(((high + low) / 2).tolist()), tuple(((high - low) / 2).tolist()), len(materials))

    def holds(self, material: Material) -> bool:
        distance = np.abs(np.array(_coordinates(material)) - self.middle)
        return bool((distance <= np.add(self.half, 1e-12)).all())

    def position(self, material: Sequence[Number]) -> list[Number]:
        axes = zip(_coordinates(material), self.middle, self.half, strict=True)
        return [(x - middle) / half if half else 0.0 for x, middle, half in axes]

    def interpolation(
        self, condense: Callable[[Solid, int], Compliance], solid: Solid, level: int
    ) -> tuple[Compliance, LejaPolynomial] | None:
        """One compliance as a layout, and the polynomial. None if that takes more solves than there are materials."""

        def at(position: list[float]) -> Compliance:
            return condense(replace(solid, material=self._material(position)), level)

        layout, varies = at([0.0] * len(self.half)), [half > 0 for half in self.half]
        polynomial = LejaPolynomial.of(lambda x: at(x).matrices, varies, _is_negligible, self.count)
        return None if polynomial is None else (layout, polynomial)

    def _material(self, position: list[float]) -> Material:
        at = [m + h * x for m, h, x in zip(self.middle, self.half, position, strict=True)]
        return (*at[:2], *map(math.exp, at[2:]))


def _coordinates(material: Sequence[Number] | Array) -> list[Number]:
    return [*material[:2], *map(np.log, material[2:])]


def _is_negligible(term: Arrays, whole: Arrays) -> bool:
    def largest(matrices: Arrays) -> Array:
        judged = [matrices[name] for name in (DISPLACEMENT, JOINT_PRESSURE) if name in matrices]
        return np.asarray(np.abs(np.vstack(judged)).max(axis=0))

    return bool((largest(term) <= INTERPOLATION_ERROR * largest(whole)).all())
