"""The effective area at zero pressure, from the walls at rest."""

import numpy as np

from fsi.case.unit import Unit, fluid_law, is_axisymmetric, require_unit
from fsi.checks import whole_number
from fsi.flow.laws import flow_law
from fsi.model.films import Films
from fsi.model.point import check_film_around
from fsi.model.rest import gaps_at_rest


def area_zero_mm2(unit: Unit, model: int = 1) -> float:
    """Return a unit's effective area at zero pressure, A0, by Dadson's integral over the walls at rest.

    It needs a mesh only if a clamp or a sleeve strains the cylinder at rest.

    Parameters
    ----------
    unit : Unit
        From `fsi.load`.
    model : {1, 2, 3}, optional
        The flow model, as in `fsi.solve`.

    Returns
    -------
    float
        A0 in mm², at the temperature of the case.

    Raises
    ------
    InputError
        If the walls touch at rest, or the model does not suit the unit.

    Examples
    --------
    >>> import fsi
    >>> round(fsi.area_zero_mm2(fsi.load("lne-200-5")), 4)
    50.2718
    """
    require_unit(unit)
    model, gaps = whole_number("model", model, 1, 3), gaps_at_rest(unit)
    films = Films.at_rest(flow_law(fluid_law(unit), 0.0, model), gaps)
    area: float = sum(
        gap.sign * (np.pi * gap.radius_mm**2 + film.area_excess_mm2(gap.rest_piston)).item()
        for gap, film in zip(gaps, films, strict=True)
    )
    if not is_axisymmetric(unit):
        from fsi.coupling.around.rigid import area_zero_correction_mm2

        check_film_around(unit, model)
        area += area_zero_correction_mm2(unit, *gaps)
    return area


def least_gap_at_rest_mm(unit: Unit) -> float:
    """The narrowest gap of the mounted unit with no pressure."""
    return min(float(gap.rest_width.min()) for gap in gaps_at_rest(unit))
