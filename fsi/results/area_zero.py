"""The effective area at zero pressure, from the walls at rest."""

import numpy as np

from fsi.case.unit import Unit, fluid_law, is_axisymmetric, require_unit, walls
from fsi.case.wall import kinks_mm
from fsi.checks import whole_number
from fsi.flow.grid import Grid
from fsi.flow.laws import flow_law
from fsi.model.interface import rest_shape
from fsi.model.mounted import moved_at_rest_mm
from fsi.model.point import check_film_around


def area_zero_mm2(unit: Unit, model: int = 1) -> float:
    """A0 by Dadson's integral over the walls at rest. It needs a mesh only if the cylinder is strained at rest."""
    require_unit(unit)
    grid = _grid(unit)
    moved = moved_at_rest_mm(unit, grid.z)
    (form, gap), radius = rest_shape(unit, grid, moved), unit.piston.radius_mm + float(moved[0])
    model = whole_number("model", model, 1, 3)
    film = flow_law(fluid_law(unit), 0.0, model).film_at_rest(grid, gap, radius)
    excess = float(film.area_excess_mm2(form).item())
    if not is_axisymmetric(unit):
        from fsi.coupling.around.rigid import area_zero_departure_mm2

        check_film_around(unit, model)
        excess += area_zero_departure_mm2(unit, grid, form, gap, float(film.radius))
    return np.pi * radius**2 + excess


def least_gap_at_rest_mm(unit: Unit) -> float:
    grid = _grid(unit)
    return float(rest_shape(unit, grid, moved_at_rest_mm(unit, grid.z))[1].min())


def _grid(unit: Unit) -> Grid:
    piston, bore = walls(unit)
    # Closer towards the ends, where a gas that exits to vacuum has an infinite pressure gradient.
    share = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    return Grid(piston.entry_mm + share * (piston.exit_mm - piston.entry_mm), kinks_mm(piston, bore))
