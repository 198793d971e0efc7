"""Figures. Each function draws on the axes given, or on new ones, and returns them. None needs a screen."""

from fsi.plot.bodies import cutaway, displacement, von_mises
from fsi.plot.gap import profile, residuals, rest_walls, walls
from fsi.plot.geometry import mesh, outline
from fsi.plot.studies import against_pressure, budget_bars, convergence, histogram, sweep

__all__ = [
    "against_pressure",
    "budget_bars",
    "convergence",
    "cutaway",
    "displacement",
    "histogram",
    "mesh",
    "outline",
    "profile",
    "residuals",
    "rest_walls",
    "sweep",
    "von_mises",
    "walls",
]
