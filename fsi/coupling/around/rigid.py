"""The film between undeformed walls, which gives A0 and the rigid area."""

import math

from fsi.case.motion import Frame, frames
from fsi.case.unit import Unit, fluid_law, walls
from fsi.coupling.around.series import series_to_try
from fsi.errors import WallsTouchError
from fsi.flow.around.film import FilmAround
from fsi.flow.around.fluid import FilmFluid
from fsi.flow.around.space import Space
from fsi.flow.grid import Grid
from fsi.flow.potential import Potential, vanishing_pressure
from fsi.flow.viscous import ViscousFilm
from fsi.model.problem import CLOSED_MM
from fsi.numerics.arrays import Array
from fsi.numerics.fourier import Series

_ENOUGH = 1e-10
"""The relative change of A0 by the last harmonics."""
_ANY_PRESSURE_MPA = 1e-3


class RigidFilm:
    """Between undeformed walls, with the piston still, and on the axis unless it is held off it.

    Its ψ is the same for every fluid. A side force has no part in it, as no film carries one when P tends to 0.
    """

    def __init__(
        self,
        grid: Grid,
        piston: Array,
        gap: Array,
        radius: float,
        frame: Frame,
        series: Series,
        fluid: FilmFluid,
    ) -> None:
        self._round = grid, piston, gap, radius
        of_piston, of_bore = frame.out_of_round_mm(grid.z_inside, series.angles)
        of_piston = of_piston + frame.offset_mm(grid.z, series.angles, (grid.nodes[0], grid.nodes[-1]))
        self._piston = piston + of_piston
        around = gap + of_bore - of_piston
        if around.min() < CLOSED_MM:  # loading checks the walls as given, but the mounting may narrow the gap
            raise WallsTouchError(
                f"The walls touch at rest at z = {grid.z.flat[around.min(axis=2).argmin()]:.5g} mm: the offset and "
                "the lobes are wider than the gap of the mounted unit. Check motion's offsets and lobe_nm."
            )
        self._film = FilmAround(Space(grid, gap, series), around, radius, fluid, speed=0.0)

    def area_departure_mm2(self, potential: Potential) -> float:
        grid, piston, gap, radius = self._round
        area = self._film.area_excess_mm2(self._piston, potential.pressure(self._film.share.clip(0, 1)))
        return area - float(ViscousFilm(grid, gap, radius, potential, model=1).area_excess_mm2(piston).item())


def area_zero_departure_mm2(unit: Unit, grid: Grid, piston: Array, gap: Array, radius: float) -> float:
    """What lobes and a held offset add to the A0 of round walls with this form and gap."""
    fluid, total = FilmFluid(fluid_law(unit), _ANY_PRESSURE_MPA), 0.0
    for frame in frames(unit.motion, *walls(unit)):
        departure = math.inf
        for series in series_to_try(frame, needs_all=frame.is_loaded):
            film = RigidFilm(grid, piston, gap, radius, frame, series, fluid)
            before, departure = (
                departure,
                film.area_departure_mm2(vanishing_pressure(fluid.law.exits_to_vacuum)),
            )
            if abs(departure - before) < _ENOUGH * math.pi * radius**2:
                break
        total += departure
    return total
