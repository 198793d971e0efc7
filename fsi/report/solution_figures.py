"""The figures of a solve's report, with their captions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fsi import plot
from fsi.case.mounting import is_strained_at_rest
from fsi.case.unit import all_walls
from fsi.report.contents import Figure
from fsi.results.result import Result
from fsi.results.stored import StoredResult

_CAPTIONS = {
    "lambda": "Distortion coefficient λ against the pressure. The bars show the error of the mesh.",
    "fall_rate": "Fall rate of the piston against the pressure.",
    "profile": "Pressure of the fluid and width of the gap along the piston, at {pressure}.",
    "walls": "The walls of the gap at rest and at {pressure}. The radial scale is in µm, and the height in mm.",
    "film_pressure": "Film pressure around the piston at {pressure}, unrolled. Lines show the pressure. "
    "Colours show its difference from the mean at the same height, which pushes the piston aside.",
    "film_gap": "Film gap around the piston at {pressure}, unrolled.",
    "bent_axis": "Bent axis of the piston, and axis of the bore, at {pressure}.",
    "rest_walls": "The measured walls at rest. A dotted part is extrapolated.",
    "outline": "Section of the unit. The colour of each edge shows what acts on it.",
    "von_mises": "Von Mises stress at {pressure}. The scale leaves out the peaks at sharp corners.",
    "von_mises_at_rest": "Von Mises stress with no pressure, from the clamp, the shrink fit and the temperature.",
    "displacement": "Radial displacement at {pressure}, drawn on the shape at rest. Outwards is positive.",
    "cutaway": "The unit cut open, with the von Mises stress at {pressure}.",
    "mesh": "The finite-element mesh.",
    "residuals": "Convergence of the coupled solution at {pressure}: the mismatch of the gap at each iteration.",
}
"""In the order of the report: the results first, then their causes, and the numerical checks last."""


def figures(results: Sequence[Result]) -> list[Figure]:
    """The figures that these results allow. Fields and profiles are drawn at the highest pressure."""
    top = max(results, key=lambda result: result.pressure_MPa)
    of_result: list[Callable[..., Any]] = [plot.profile, plot.residuals]
    of_unit: list[Callable[..., Any]] = []
    if not isinstance(top, StoredResult):  # which has no fields, and whose data files may be gone
        of_result += [plot.walls, plot.von_mises, plot.displacement, plot.cutaway]
        of_unit += [plot.outline, plot.mesh]
        if top.around:
            of_result += [plot.film_pressure, plot.film_gap, plot.bent_axis]
        if is_strained_at_rest(top.unit):
            of_result.append(plot.von_mises_at_rest)
        if any(wall.measured for wall in all_walls(top.unit)):
            of_unit.append(plot.rest_walls)
    drawings = {view.__name__: partial(view, top) for view in of_result}
    drawings |= {view.__name__: partial(view, top.unit) for view in of_unit}
    if len(results) > 1:
        drawings["lambda"] = partial(plot.against_pressure, results, "lambda_per_MPa")
        drawings["fall_rate"] = partial(plot.against_pressure, results, "fall_rate_um_s")
    return [
        Figure(name, caption.format(pressure=f"{top.pressure_MPa:g} MPa"), drawings[name])
        for name, caption in _CAPTIONS.items()
        if name in drawings
    ]
