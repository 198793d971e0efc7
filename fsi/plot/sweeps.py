"""Many results at once: against the pressure, a varied key, or the mesh."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from fsi.model.changes import OPERATING
from fsi.plot import style
from fsi.results.result import SCALARS, Result, holds_jacket_pressure
from fsi.sweeps.convergence import ERROR_KEYS, Convergence

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_IN_LEGEND = 14  # a longer legend hides the curves
_MOST_MARKERS = 40  # on one curve; more would merge


def against_pressure(results: Sequence[Result], key: str = "lambda_per_MPa", ax: Axes | None = None) -> Axes:
    """A curve for each unit, jacket ratio and model. The bars are the discretisation error."""
    style.check_key(key, SCALARS)
    curves: dict[str, list[Result]] = {}
    by_pressure = holds_jacket_pressure(results)
    for result in sorted(results, key=lambda result: result.pressure_MPa):
        jacket = f"Pj = {result.jacket_pressure_MPa:g} MPa" if by_pressure else f"k = {result.jacket_ratio:g}"
        curves.setdefault(f"{result.unit.name}, {jacket}, model {result.model}", []).append(result)
    ax = style.axes(ax, next(iter(curves)) if len(curves) == 1 else "", "Pressure (MPa)", style.label(key))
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
    """A curve for each combination of the other varied names. `x` is the name with most values by default."""
    style.check_key(y, table.columns)
    varied = [name for name in table if name in OPERATING or "." in name]
    if {"jacket_ratio", "jacket_pressure_MPa"} <= set(varied):  # the one that was given takes fewer values
        varied.remove(max("jacket_pressure_MPa", "jacket_ratio", key=lambda name: _rank(table, name)))
    varied = [name for name in varied if table[name].nunique() > 1] or ["pressure_MPa"]
    x = x or max(varied, key=lambda name: table[name].nunique())
    style.check_key(x, table.columns)
    failed = int(table["lambda_per_MPa"].isna().sum())
    ax = style.axes(
        ax, f"{failed} of {len(table)} points failed" if failed else "", style.label(x), style.label(y)
    )
    others = [name for name in varied if name != x]
    groups = list(table.groupby(others, sort=False)) if others else [((), table)]
    if len(groups) > len(table) / 2:  # scattered points, not a grid
        ax.plot(table[x], table[y], linestyle="none", **style.series(0))
        return ax
    for index, (values, group) in enumerate(groups):
        shown = ", ".join(value if isinstance(value, str) else f"{value:.9g}" for value in values)
        ordered = group.sort_values(x)
        ax.plot(
            ordered[x],
            ordered[y],
            label=shown,
            markevery=1 + len(group) // _MOST_MARKERS,
            **style.series(index),
        )
    if 1 < len(groups) <= _MOST_IN_LEGEND:
        style.legend(ax, title="\n".join(others), title_fontsize=8)
    return ax


def convergence(study: Convergence, key: str = "lambda_per_MPa", ax: Axes | None = None) -> Axes:
    """The error estimates beside the distances from the extrapolated limit."""
    style.check_key(key, ERROR_KEYS)
    ax = style.axes(ax, "Mesh convergence", "Nodes", f"Error of {style.label(key)}")
    for index, (prefix, name) in enumerate({"": "estimated", "true_": "true"}.items()):
        errors = [row[prefix + ERROR_KEYS[key]] or np.nan for row in study.rows]
        ax.loglog([row["nodes"] for row in study.rows], errors, label=name, **style.series(index))
    style.legend(ax)
    return ax


def _rank(table: "DataFrame", name: str) -> tuple[int, int]:
    """Of two columns with as many values, the varied one stands first."""
    return table[name].nunique(), list(table).index(name)
