"""The film between undeformed walls, which gives A0 and the rigid area."""

import math

from fsi.case.constants import CLOSED_GAP_MM
from fsi.case.motion import Frame, frames
from fsi.case.unit import Unit, fluid_law, walls
from fsi.coupling.around.series import series_to_try
from fsi.errors import WallsTouchError
from fsi.flow.around.film import FilmAround
from fsi.flow.around.fluid import FilmFluid
from fsi.flow.around.space import Space
from fsi.flow.potential import Potential, vanishing_pressure
from fsi.flow.viscous import ViscousFilm
from fsi.model.gap import Gap
from fsi.numerics.fourier import Series

_ENOUGH = 1e-10
"""The relative change of A0 by the last harmonics."""
_ANY_PRESSURE_MPA = 1e-3


class RigidFilm:
    """Between undeformed walls, with the piston still, and on the axis unless it is held off it.

    Its ψ is the same for every fluid. A side force has no part in it, as no film carries one when P tends to 0.
    """

    def __init__(self, at_rest: Gap, frame: Frame, series: Series, fluid: FilmFluid) -> None:
        self._round = grid, piston, gap, radius = (
            at_rest.grid,
            at_rest.rest_piston,
            at_rest.rest_width,
            float(at_rest.radius_mm),
        )
        of_piston, of_bore = frame.out_of_round_mm(grid.z_inside, series.angles)
        of_piston = of_piston + frame.offset_mm(grid.z, series.angles, (grid.nodes[0], grid.nodes[-1]))
        self._piston = piston + of_piston
        around = gap + of_bore - of_piston
        if (
            around.min() < CLOSED_GAP_MM
        ):  # loading checks the walls as given, but the mounting may narrow the gap
            raise WallsTouchError(
                f"The walls touch at rest at z = {grid.z.flat[around.min(axis=2).argmin()]:.5g} mm: the offset and "
                "the lobes are wider than the gap of the mounted unit. Check motion's offsets and lobe_nm."
            )
        self._film = FilmAround(Space(grid, gap, series), around, radius, fluid, speed=0.0)

    def area_correction_mm2(self, potential: Potential) -> float:
        grid, piston, gap, radius = self._round
        area = self._film.area_excess_mm2(self._piston, potential.pressure(self._film.share.clip(0, 1)))
        return area - float(ViscousFilm(grid, gap, radius, potential, model=1).area_excess_mm2(piston).item())


def area_zero_correction_mm2(unit: Unit, gap: Gap) -> float:
    """What lobes and a held offset add to the A0 of a round gap."""
    fluid, total = FilmFluid(fluid_law(unit), _ANY_PRESSURE_MPA), 0.0
    for frame in frames(unit.motion, *walls(unit)):
        correction = math.inf
        for series in series_to_try(frame, needs_all=frame.is_loaded):
            film = RigidFilm(gap, frame, series, fluid)
            before, correction = (
                correction,
                film.area_correction_mm2(vanishing_pressure(fluid.law.exits_to_vacuum)),
            )
            if abs(correction - before) < _ENOUGH * math.pi * gap.radius_mm**2:
                break
        total += correction
    return total
