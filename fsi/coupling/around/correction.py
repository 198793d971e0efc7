"""By how much a solution's numbers differ from those of the centred solution on the same mesh."""

from typing import NamedTuple

import numpy as np

from fsi.case.motion import Frame
from fsi.coupling.around.problem import StateAround
from fsi.coupling.around.rigid import RigidFilm
from fsi.flow.potential import vanishing_pressure
from fsi.model.problem import State


class Correction(NamedTuple):
    area_mm2: float
    area_zero_mm2: float
    area_rigid_mm2: float
    fall_rate_um_s: float
    torque_N_m: float

    @property
    def growth_mm2(self) -> float:
        """Of A − A0."""
        return self.area_mm2 - self.area_zero_mm2


def correction_of(state: StateAround) -> Correction:
    problem, film = state.problem, state.film
    centred = problem.centred
    piston = centred.gap.rest_piston + centred.piston_displacements[0]
    moved = piston + problem.forms[0] + problem.space.field("wall", state.bore_change - state.change)
    at_rest = RigidFilm(centred.gap, problem.frame, problem.series, problem.fluid)
    return Correction(
        film.area_excess_mm2(moved) - centred.film.area_excess_mm2(piston).item(),
        at_rest.area_correction_mm2(vanishing_pressure(problem.fluid.law.exits_to_vacuum)),
        at_rest.area_correction_mm2(problem.fluid.potential),
        film.fall_rate_um_s - centred.film.fall_rate_um_s.item(),
        film.torque_N_m() - centred_torque_N_m(centred, problem.frame),
    )


def centred_torque_N_m(centred: State, frame: Frame) -> float:
    """2π ω r³ ∫ η/h dz."""
    film = centred.film
    shear = film.grid.integral(film.potential.viscosity(film.pressure) / film.gap).item()
    return float(1e-9 * 2 * np.pi * abs(frame.speed_rad_s) * centred.gap.radius_mm**3 * shear)
