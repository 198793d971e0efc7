"""Plots along the gap: its pressure, its width and its walls."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fsi.case import unit as case
from fsi.case.geometry import DrawnGap
from fsi.case.walls.wall import kinks_mm
from fsi.coupling.workspace import DEFAULT_WORKSPACE
from fsi.errors import InputError
from fsi.meshing.edge_kinds import is_outside
from fsi.meshing.outline import Span
from fsi.model.rest import moved_at_rest_mm
from fsi.numerics.arrays import Array
from fsi.plot import several, style
from fsi.results.result import Result

_CURVE_POINTS = 400
_WALLS = ("piston", style.BLUE), ("bore", style.VERMILION)
_WALL_DASHES = {"piston": "-", "bore": "--", "piston at rest": ":", "bore at rest": "-."}
_GAP_AXES = "fsi_gap_axes"
"""Under this attribute, a curve of the pressure keeps the axes of its gap, so that a later call can share them."""
_BELOW_ROUNDING = 1e-17  # stands for a mismatch of zero, which a logarithmic axis cannot show


def profile(result: several.Results, ax: Axes | None = None) -> Axes:
    """Plot the pressure and the width of the gap against the height. The gap has the right axis.

    A differential piston shows both of its films. Grey bands show the grooves.

    Parameters
    ----------
    result : Result or list of Result
        From `fsi.solve`. Several results get a colour each, also those of earlier calls on the same axes.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    results = several.listed(result)
    ax = style.axes(ax, style.describe(results[0]), "Height z (mm)", "Pressure (MPa)")
    right = (
        next((getattr(line, _GAP_AXES) for line in ax.lines if hasattr(line, _GAP_AXES)), None) or ax.twinx()
    )
    right.set_ylabel("Gap (µm)")
    for each in results:
        grooves = _grooves_mm(each)
        for along in each.profiles:
            line = several.curve(ax, each, along.z_mm, along.pressure_MPa, color=style.BLUE, label="pressure")
            setattr(line, _GAP_AXES, right)
            z, width = parted(grooves, along.z_mm, along.gap_um)
            several.curve(right, each, z, width, "--", color=style.VERMILION, label="gap")
        _shade(ax, grooves)
    for side in (ax, right):
        side.autoscale(axis="y")  # an earlier call has fixed the limits
        side.set_ylim(bottom=0)
    several.legend(ax, {"pressure": "-", "gap": "--"}, right)
    return ax


def walls(result: several.Results, ax: Axes | None = None) -> Axes:
    """Plot both walls of the gap, under pressure and at rest.

    Parameters
    ----------
    result : Result or list of Result
        From `fsi.solve`. Several results get a colour each, also those of earlier calls on the same axes.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    results = several.listed(result)
    shown = [*(several.drawn_on(ax) if ax else []), *results]
    ax = _wall_axes(ax, style.describe(results[0]), [each.unit for each in shown])
    for each in results:
        for gap, along in zip(case.drawn_gaps(each.unit), each.profiles, strict=True):
            moved = np.array([along.piston_displacement_um, along.cylinder_displacement_um])
            z, loaded = parted(gap.grooves_mm, along.z_mm, _given_um(gap, along.z_mm) + moved)
            _, at_rest = parted(gap.grooves_mm, along.z_mm, _rest_um(each.unit, gap, along.z_mm))
            ax.fill_between(z, *loaded, color=style.ORANGE, alpha=0.2, linewidth=0, label="fluid")
            for (name, colour), before, after in zip(_WALLS, at_rest, loaded, strict=True):
                several.curve(ax, each, z, after, color=colour, label=name)
                several.curve(ax, each, z, before, ":", color=colour, label=f"{name} at rest")
            _shade(ax, gap.grooves_mm)
    if len(set(shown)) > 1:  # the films would cover each other
        for film in [film for film in ax.collections if film.get_label() == "fluid"]:
            film.remove()
    several.legend(ax, _WALL_DASHES)
    return ax


def rest_walls(unit: case.Unit, ax: Axes | None = None) -> Axes:
    """Plot both walls of the gap at rest. A measured wall is dotted where it is extrapolated.

    Parameters
    ----------
    unit : Unit
        From `fsi.load`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `unit` is no unit.
    """
    case.require_unit(unit)
    ax = _wall_axes(ax, f"{unit.name}, at rest", [unit])
    for gap in case.drawn_gaps(unit):
        ends = gap.walls.piston.bottom_mm, gap.walls.piston.top_mm
        z = np.union1d(np.linspace(*ends, _CURVE_POINTS), np.append(kinks_mm(*gap.walls), gap.grooves_mm))
        z = z[gap.is_on_land(z)]
        z, radii = parted(gap.grooves_mm, z, _rest_um(unit, gap, z))
        for (name, colour), wall, radius in zip(_WALLS, gap.walls, radii, strict=True):
            low, high = wall.measured.span_mm if wall.measured else (-np.inf, np.inf)
            beyond = (z < low) | (z > high)
            ax.plot(z, np.where(beyond, np.nan, radius), color=colour, linewidth=1, label=name)
            if beyond.any():
                ax.plot(z, np.where(beyond, radius, np.nan), ":", color=colour, label=f"{name}, extrapolated")
        _shade(ax, gap.grooves_mm)
    style.legend(ax)
    return ax


def residuals(result: several.Results, ax: Axes | None = None) -> Axes:
    """Plot the mismatch of the gap at each iteration of the solver.

    Parameters
    ----------
    result : Result or list of Result
        From `fsi.solve`. Several results get a colour each, also those of earlier calls on the same axes.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
    """
    results = several.listed(result)
    title = f"{style.describe(results[0])}: {results[0].method}"
    ax = style.axes(ax, title, "Iteration", "Mismatch of the gap (relative)")
    for each in results:
        mismatch = np.maximum(each.residuals, _BELOW_ROUNDING)
        several.curve(ax, each, np.arange(each.iterations) + 1, mismatch, **style.series(0))
    ax.set_yscale("log")
    several.legend(ax, {})
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _grooves_mm(result: Result) -> list[Span]:
    """The grooves of all gaps. They are unknown for a stored result whose data files are gone."""
    try:
        return [span for gap in case.drawn_gaps(result.unit) for span in gap.grooves_mm]
    except InputError:
        return []


def parted(grooves: Sequence[Span], z: Array, values: Array) -> tuple[Array, Array]:
    """The heights and the values of curves along the lands, with a break at each groove."""
    middles = (z[1:] + z[:-1]) / 2
    breaks = np.flatnonzero(~is_outside(grooves, middles))
    return np.insert(z, breaks + 1, middles[breaks]), np.insert(values, breaks + 1, np.nan, axis=-1)


def _shade(ax: Axes, grooves: Sequence[Span]) -> None:
    for span in grooves:
        ax.axvspan(*span, color="0.85", linewidth=0, zorder=0, label="groove")


def _wall_axes(ax: Axes | None, title: str, units: list[case.Unit]) -> Axes:
    radii = {gap.walls.piston.radius_mm for unit in units for gap in case.drawn_gaps(unit)}
    origin = f"{radii.pop():.7g} mm" if len(radii) == 1 else "the piston's radius in that gap"
    return style.axes(ax, title, "Height z (mm)", f"Radius − {origin} (µm)")


def _rest_um(unit: case.Unit, gap: DrawnGap, z: Array) -> Array:
    """The radii of both walls at rest, with what the clamp, the shrink fit and the temperature do to them."""
    moved = [np.ravel(wall) + 0 * z for wall in moved_at_rest_mm(DEFAULT_WORKSPACE.cache, unit, gap, z)]
    return np.asarray(_given_um(gap, z) + 1e3 * np.array(moved))


def _given_um(gap: DrawnGap, z: Array) -> Array:
    """The radii of both walls as the case gives them, less the piston's mean radius."""
    return 1e3 * np.array(
        [wall.radius_mm - gap.walls.piston.radius_mm + wall.form_mm(z) for wall in gap.walls]
    )
