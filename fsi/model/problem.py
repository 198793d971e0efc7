"""The coupled equations: opening = compliance · loads(film(rest gap + opening))."""

from dataclasses import dataclass

import numpy as np

from fsi.flow.film import Film
from fsi.flow.laws import Flow
from fsi.model.interface import Interface
from fsi.numerics.arrays import Array, Number

CLOSED_MM = 1e-7
"""A gap of the size of an atom is closed."""


class Problem:
    """The unknown is the opening: by how much the gap has grown, in mm, as (wall nodes, operating points)."""

    def __init__(self, interface: Interface, flow: Flow, jacket_ratio: Number) -> None:
        self.interface, self.grid, self.flow, self.jacket_ratio = (
            interface,
            interface.grid,
            flow,
            jacket_ratio,
        )
        self.pressure_MPa: Array = np.atleast_1d(np.asarray(flow.pressure_MPa, dtype=float))
        self._outer_loads = np.array([self.pressure_MPa, self.pressure_MPa * jacket_ratio])

    def gap(self, opening: Array) -> Array:
        return self.interface.rest_gap + self.grid.field(opening)

    def nodal_gap(self, opening: Array) -> Array:
        return self.interface.nodal_rest_gap + opening

    def film(self, gap: Array, near: Film | None = None) -> Film:
        """`near` is the film of an earlier iteration, as a first guess."""
        return self.flow.film(self.grid, gap, self.interface.radius, near=near)

    def rest_area_excess_mm2(self) -> Array:
        """A0 − π r²."""
        interface = self.interface
        film = self.flow.film_at_rest(self.grid, interface.rest_gap, interface.radius)
        return film.area_excess_mm2(interface.rest_piston)

    def loads(self, pressure: Array) -> Array:
        """What a compliance takes: the film's nodal loads, then P, then Pj."""
        return np.concatenate([self.grid.loads(pressure), self._outer_loads])

    def opening_under(self, pressure: Array) -> Array:
        """h − h_rest = C p + P a + Pj b, for one operating point."""
        return np.asarray(self.interface.gap_compliance @ self.loads(pressure))

    def opening_per_MPa(self, film: Film) -> Array:
        """The derivative of `opening_under` by P, while the film's gap is held."""
        measured = self.pressure_MPa
        return self.opening_under(measured * film.pressure_per_measured()) / measured

    def flooded_opening(self) -> Array:
        """With the full pressure all along the gap: the limit that a closing exit tends to."""
        return self.opening_under(np.ones(self.grid.z.shape) * self.pressure_MPa)

    def mismatch(self, opening: Array, change: Array) -> Array:
        """The largest change of the gap, relative to the gap, or to the opening where that is smaller."""
        scale = np.minimum(np.abs(self.nodal_gap(opening)), np.abs(opening).max(axis=0))
        return np.asarray((np.abs(change) / (scale + 1e-300)).max(axis=0))

    def moved(self, opening: Array, step: Array) -> Array:
        """Where the gap narrows, step in 1/h: the same to first order, but it cannot pass through zero."""
        return np.asarray(opening + step / (1 - np.minimum(step / self.nodal_gap(opening), 0)))

    def distance(self, opening: Array, other: Array) -> Array:
        """The largest relative difference of two gaps, as |ln(h/h')|."""
        ratio = np.maximum(self.nodal_gap(opening), 1e-300) / np.maximum(self.nodal_gap(other), 1e-300)
        return np.asarray(np.abs(np.log(ratio)).max(axis=0))


@dataclass(frozen=True, eq=False)
class State:
    """A converged solution."""

    problem: Problem
    opening: Array
    film: Film
    residuals: list[float]
    nodal_piston: Array | None = None
    """The piston's displacement, where the iteration has it at hand."""

    def piston_displacement(self) -> Array:
        nodal = self.nodal_piston
        if nodal is None:
            nodal = self.problem.interface.piston_compliance @ self.problem.loads(self.film.pressure)
        return self.problem.grid.field(nodal)


class NotConverged(Exception):
    """An iteration gave up. It never leaves `coupling`."""
