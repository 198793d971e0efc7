"""How the two walls answer each harmonic of the film's pressure."""

from dataclasses import dataclass

import numpy as np

from fsi.case.unit import walls
from fsi.model.model import Model
from fsi.numerics.arrays import Array
from fsi.numerics.fourier import Series
from fsi.solid.body import solids
from fsi.solid.harmonic_compliance import HarmonicWall


@dataclass(frozen=True, eq=False)
class Walls:
    """For each m, a matrix from nodal loads to radial displacements, with both bodies fixed at their supports."""

    series: Series
    gap: dict[int, Array]
    bore: dict[int, Array]
    held_gap: dict[int, Array]
    """With the piston held at entry and exit instead."""

    @classmethod
    def of(cls, model: Model, series: Series, levels: dict[int, int]) -> "Walls":
        """The walls of a model, which gives m = 0. `levels` names the mesh of each m from 1 up."""
        unit, nodes, films = model.unit, model.gaps[0].grid.nodes, model.columns.films
        gap, bore = (
            {0: model.opening_matrix[:, films]},
            {0: model.displacements["cylinder"].matrix()[:, films]},
        )
        own = frozenset(times * m for wall in walls(unit) for m in wall.harmonics for times in (1, 2))
        of_piston, of_bore = (
            HarmonicWall(solid, wall.radius_mm, solid.material, own)
            for solid, wall in zip(solids(unit), walls(unit), strict=True)
        )
        piston_MPa, bore_MPa = 1e3 * unit.piston.young_modulus_GPa, 1e3 * unit.cylinder.young_modulus_GPa
        for m, level in levels.items():
            bore[m] = of_bore.compliance(level, m, nodes) / bore_MPa
            gap[m] = bore[m] - of_piston.compliance(level, m, nodes) / piston_MPa
        held_gap = dict(gap)
        if 1 in levels:
            held_gap[1] = bore[1] - of_piston.compliance(levels[1], 1, nodes, is_held=True) / piston_MPa
        return cls(series, gap, bore, held_gap)

    def opening(self, loads: Array, is_held: bool) -> Array:
        return self._apply(self.held_gap if is_held else self.gap, loads)

    def bore_displacement(self, loads: Array) -> Array:
        return self._apply(self.bore, loads)

    def _apply(self, matrices: dict[int, Array], loads: Array) -> Array:
        moved = np.empty_like(loads)
        for index, matrix in enumerate(matrices.values()):
            terms = np.s_[:, max(2 * index - 1, 0) : 2 * index + 1]
            moved[terms] = (matrix @ loads[terms].reshape(len(loads), -1)).reshape(moved[terms].shape)
        return moved
