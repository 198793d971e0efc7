"""Plots of many results at once: against the pressure or a varied key, or as a map over two keys."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.lib.stride_tricks import sliding_window_view

from fsi.errors import InputError
from fsi.numerics.arrays import Array
from fsi.plot import several, style
from fsi.results.outputs import OF_TWO_GAPS, SCALARS
from fsi.results.result import Result
from fsi.study.changes import OPERATING
from fsi.study.convergence import ERROR_KEYS

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_IN_LEGEND = 14  # a longer legend leaves no room for the curves
_MOST_MARKERS = 40  # on one curve; more would merge
_FEWEST_FOR_MAP = 4  # values of each key; fewer read better as curves
_FEWEST_CORNERS = 3  # of a cell of the grid must be solved, for it to get a colour
_MOST_DOTS = 400  # on a map
_LEVELS = 12
_UNIFORM = 1e-9  # of the largest value: less variation is rounding
_WIDE_RANGE = 100  # above this ratio of fall rates, equal steps would hide the small ones


def against_pressure(results: Sequence[Result], key: str = "lambda_per_MPa", ax: Axes | None = None) -> Axes:
    """Plot a number of several results against the pressure.

    Each unit, jacket and flow model has its own curve. The bars show the error of the mesh.

    Parameters
    ----------
    results : list of Result
        From `fsi.solve`.
    key : str
        The name of a number of a `Result`, such as `lambda_per_MPa` or `fall_rate_um_s`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If a result has no such number.
    """
    style.check_key(key, SCALARS + OF_TWO_GAPS)
    curves: dict[str, list[Result]] = {}
    ordered = sorted(several.listed(results), key=lambda result: result.pressure_MPa)
    units = several.unit_names([result.unit for result in ordered])
    for result, unit, jacket in zip(ordered, units, several.jacket_names(ordered), strict=True):
        curves.setdefault(f"{unit}, {jacket}, model {result.model}", []).append(result)
    ax = style.axes(
        ax, next(iter(curves)) if len(curves) == 1 else "", style.label("pressure_MPa"), style.label(key)
    )
    lines = []
    for index, curve in enumerate(curves.values()):
        errors = [getattr(r, ERROR_KEYS[key]) for r in curve] if key in ERROR_KEYS else None
        values = np.array([getattr(r, key) for r in curve], dtype=float)
        lines.append(ax.errorbar([r.pressure_MPa for r in curve], values, errors, **style.series(index)))
    if len(curves) > 1:
        style.legend(ax, lines, list(curves))
    return ax


def sweep(
    table: "DataFrame", y: str = "lambda_per_MPa", x: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot a column of a sweep's table, with a curve for each combination of the other varied names.

    Parameters
    ----------
    table : pandas.DataFrame
        From `fsi.sweep`.
    y : str
        The column to plot.
    x : str, optional
        The column to plot it against. By default, the varied name with the most values in the solved rows.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the table has no such column.
    """
    style.check_key(y, table.columns)
    varied = _varied(table) or ["pressure_MPa"]
    solved = table[table[y].notna()]
    x = x or max(varied, key=lambda name: (solved[name].nunique(), table[name].nunique()))
    style.check_key(x, table.columns)
    ax = style.axes(ax, _failures(table), style.label(x), style.label(y))
    others = [name for name in varied if name != x]
    groups = list(table.groupby(others, sort=False)) if others else [((), table)]
    if len(groups) > len(table) / 2:  # scattered points, not a grid
        ax.plot(table[x], table[y], linestyle="none", **style.series(0))
        return ax
    for index, (values, group) in enumerate(groups):
        shown = "; ".join(value if isinstance(value, str) else f"{value:.9g}" for value in values)
        ordered = group.sort_values(x)
        ax.plot(
            ordered[x],
            ordered[y],
            label=shown,
            markevery=1 + len(group) // _MOST_MARKERS,
            **style.series(index),
        )
    if 1 < len(groups) <= _MOST_IN_LEGEND:
        style.legend(ax, title="; ".join(map(style.label, others)), title_fontsize=9)
    return ax


def contours(table: "DataFrame", name: str = "lambda_per_MPa", ax: Axes | None = None) -> Axes:
    """Plot a column of a sweep's table as a map over the two varied keys.

    The first key runs across, and the second upwards. Dots show the solved points of a coarse grid, and the colours
    between them are interpolated. The map is blank around a point that failed. A fall rate that varies over a
    hundredfold gets a logarithmic scale.

    Parameters
    ----------
    table : pandas.DataFrame
        From `fsi.sweep`, over a grid of two numeric keys.
    name : str
        The column to plot.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the table is no such grid, or has no numbers in that column.
    """
    style.check_key(name, table.columns)
    if reason := _why_no_map(table, name):
        raise InputError(reason)
    x, y = _varied(table)
    grid = _grid(table, name)
    values = np.ma.masked_invalid(grid.to_numpy(float, na_value=np.nan))
    ax = style.axes(ax, _failures(table), style.label(x), style.label(y))
    low = values.min()
    high = values.max()
    if name == "fall_rate_um_s" and 0 < _WIDE_RANGE * low < high:
        ticks = _logarithmic_levels(low, high)
        levels = np.log10(ticks)
        values = np.ma.log10(values)  # so that it is interpolated on that scale too
    else:
        ticks = levels = _even_levels(low, high)
    colours = ax.contourf(grid.columns, grid.index, values, levels)
    ax.contour(colours, colors="k", linewidths=0.4, linestyles="solid")
    if len(table) <= _MOST_DOTS:
        solved = table[table[name].notna()]
        ax.plot(solved[x], solved[y], "k.", markersize=2, clip_on=False)
    scale = ax.figure.colorbar(colours, ax=ax, label=style.label(name))
    scale.set_ticks(levels.tolist(), labels=list(map(style.number, ticks)))
    return ax


def overview(table: "DataFrame", name: str, ax: Axes | None = None) -> Axes:
    """Plot a column as a map if the table is a grid of two keys with enough values, or else as curves."""
    is_fine = all(table[key].nunique() >= _FEWEST_FOR_MAP for key in _varied(table))
    return (
        contours(table, name, ax) if is_fine and not _why_no_map(table, name) else sweep(table, name, ax=ax)
    )


def _why_no_map(table: "DataFrame", name: str) -> str:
    varied = _varied(table)
    numeric = table.select_dtypes("number")
    if len(varied) != 2:
        return (
            f"A map needs two varied keys, but this table varies {', '.join(varied) or 'none'}. "
            "Choose the rows in which only two vary, or draw curves with fsi.plot.sweep."
        )
    if choices := [key for key in varied if key not in numeric or key == "model"]:
        return f"A map needs two keys that are quantities, but {choices[0]} is a choice. Use fsi.plot.sweep."
    if 2 * len(table.drop_duplicates(varied)) <= table[varied].nunique().prod():
        return "A map needs a grid, but these points are scattered. Sweep a grid, or use fsi.plot.sweep."
    if name not in numeric or table[name].isna().all():
        return f"Cannot plot '{name}', because no row has a number for it."
    solved = _grid(table, name).notna().to_numpy()
    if sliding_window_view(solved, (2, 2)).sum(axis=(2, 3)).max() < _FEWEST_CORNERS:
        return "A map would be blank, because the solved points enclose no area. Use fsi.plot.sweep."
    return ""


def _grid(table: "DataFrame", name: str) -> "DataFrame":
    x, y = _varied(table)
    return table.drop_duplicates([x, y]).pivot(index=y, columns=x, values=name)


def _logarithmic_levels(low: float, high: float) -> Array:
    steps = (1.0,) if high > 1e5 * low else (1.0, 3.0)
    levels = np.asarray(LogLocator(subs=steps, numticks=99).tick_values(low / 10, high * 10))
    return np.asarray(
        levels[(levels >= levels[levels <= low].max()) & (levels <= levels[levels >= high].min())]
    )


def _even_levels(low: float, high: float) -> Array:
    if high - low <= (rounding := _UNIFORM * abs(high) or _UNIFORM):
        return np.array([low - rounding, high + rounding])
    return np.asarray(MaxNLocator(_LEVELS, steps=[1, 2, 5, 10]).tick_values(low, high))


def _varied(table: "DataFrame") -> list[str]:
    """The keys that take more than one value, in the table's order."""
    keys = [name for name in table if name in OPERATING or "." in name or name == "gap_um"]
    if {"jacket_ratio", "jacket_pressure_MPa"} <= set(keys):  # one of them follows from the other
        keys.remove(max("jacket_pressure_MPa", "jacket_ratio", key=lambda name: _rank(table, name)))
    return [name for name in keys if table[name].nunique() > 1]


def _rank(table: "DataFrame", name: str) -> tuple[bool, int, int]:
    """A key that sorts a given column before a computed one: it has no blanks, fewer values, or stands first."""
    return table[name].hasnans, table[name].nunique(), list(table).index(name)


def _failures(table: "DataFrame") -> str:
    failed = int(table["lambda_per_MPa"].isna().sum()) if "lambda_per_MPa" in table else 0
    return f"{failed} of {len(table)} points failed" if failed else ""
