"""The coupled equations around the piston, on one mesh and with one series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsi.case.constants import CLOSED_GAP_MM
from fsi.case.motion import Frame
from fsi.coupling.around.walls import Walls
from fsi.flow.around.film import FilmAround
from fsi.flow.around.fluid import FilmFluid
from fsi.flow.around.space import Space
from fsi.model.problem import NotConverged, State
from fsi.numerics.arrays import Array


@dataclass(frozen=True)
class Shares:
    """How much has been applied, from 0 to 1, of the walls' lobes and of the side force or the offset."""

    form: float = 1.0
    load: float = 1.0


class ProblemAround:
    """The unknown is the change of the gap from the centred solution's, in mm, as (wall nodes, terms).

    The walls give it, but for the piston's offset and tilt: a straight line in each of the two terms of m = 1.
    So their four values at entry and exit have other equations: the balance of forces, or the offsets held.
    """

    def __init__(self, centred: State, walls: Walls, fluid: FilmFluid, frame: Frame) -> None:
        self.centred, self.walls, self.fluid, self.frame = centred, walls, fluid, frame
        self.grid, self.series = centred.gap.grid, walls.series
        self.radius = float(centred.gap.radius_mm)
        self.space = Space(self.grid, centred.film.gap, self.series)
        self.nodal_gap = self.grid.at_nodes(centred.film.gap)
        self.forms = frame.out_of_round_mm(self.grid.z_inside, self.series.angles)
        self._sideways = self.series.terms_of(1)
        self._centred_loads = self.space.zeros
        self._centred_loads[:, :1] = self.grid.loads(centred.film.pressure)

    def gap(self, change: Array, shares: Shares) -> Array:
        piston, bore = self.forms
        return self.centred.film.gap + shares.form * (bore - piston) + self.space.field("wall", change)

    def state(self, change: Array, shares: Shares, guess: Array | None = None) -> "StateAround":
        """With the film of this gap, whether or not the walls agree. `guess` is a nearby film's departure."""
        gap = self.gap(change, shares)
        if not gap.min() > CLOSED_GAP_MM:
            raise NotConverged
        film = FilmAround(self.space, gap, self.radius, self.fluid, self.frame.speed_rad_s, guess)
        if not film.is_settled:
            raise NotConverged
        return StateAround(self, shares, change, film)

    def extra_loads(self, film: FilmAround) -> Array:
        return film.loads() - self._centred_loads

    def equations(self, change: Array, loads: Array, is_held: bool) -> Array:
        """The left-hand side, which is linear in both."""
        left = change - self.walls.opening(loads, is_held)
        for term in self._sideways:
            left[:, term] -= self._line @ left[[0, -1], term]
            ends = change[[0, -1], term] if is_held else self._mm_per_N * self._end_forces(loads[:, term])
            left[[0, -1], term] = ends
        return left

    @cached_property
    def side_load(self) -> Array:
        """The right-hand side."""
        right, frame = self.space.zeros, self.frame
        if frame.is_loaded:
            entry, exit_ = self.grid.nodes[[0, -1]]
            levers = np.array([exit_ - frame.force_at_mm, frame.force_at_mm - entry]) / (exit_ - entry)
            ends = np.array(frame.offsets_mm) if frame.offsets_mm else self._mm_per_N * frame.force_N * levers
            right[[0, -1], self._sideways[0]] = -ends
        return right

    def _end_forces(self, loads: Array) -> Array:
        """Two forces at entry and exit that have the film's force and moment on the piston."""
        return -np.pi * self.radius * (self._line.T @ loads)

    @cached_property
    def _line(self) -> Array:
        """From values at entry and exit to the straight line between them."""
        along = self.grid.fraction_passed(self.grid.nodes)
        return np.column_stack([1 - along, along])

    @cached_property
    def _mm_per_N(self) -> float:
        """About the film's softness. It only weights the balance of forces like the other equations."""
        gap, viscosity = np.median(self.nodal_gap), self.fluid.potential.viscosity(np.zeros(1)).item()
        wedge_MPa = 1e-6 * viscosity * abs(self.frame.speed_rad_s) * (self.radius / gap) ** 2
        return float(gap / (self.radius * self.grid.length_mm * (self.fluid.pressure_MPa + wedge_MPa)))


@dataclass(frozen=True, eq=False)
class StateAround:
    problem: ProblemAround
    shares: Shares
    change: Array
    film: FilmAround

    @cached_property
    def extra_loads(self) -> Array:
        """The film's nodal loads less the centred film's."""
        return self.problem.extra_loads(self.film)

    @cached_property
    def residual(self) -> Array:
        problem = self.problem
        left = problem.equations(self.change, self.extra_loads, problem.frame.offsets_mm is not None)
        return left - self.shares.load * problem.side_load

    def size_of(self, step: Array) -> float:
        """The largest relative change of the gap that a step would make."""
        return float(np.abs(self.problem.space.field("wall", step) / self.film.gap).max())

    @property
    def bore_change(self) -> Array:
        """The bore's displacement less the centred one, as (wall nodes, terms)."""
        return self.problem.walls.bore_displacement(self.extra_loads)
