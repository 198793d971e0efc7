"""The results of fsi beside published values, or beside the user's own."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from fsi.case.unit import drawn_gaps
from fsi.plot import style
from fsi.plot.gap import parted
from fsi.results.result import Result
from fsi.study.own_values import PROFILE_LABELS, point_of

if TYPE_CHECKING:
    from fsi.study.comparison import Comparison

_MOST_JACKETS = 4  # more jacket ratios than this are readings of one series, and get no curve each
_MOST_MARKS = 40  # a profile with more heights gets pale marks, so that they do not hide the line
_CONDITIONS = {
    "measured_pressure_MPa": "{:g} MPa",
    "jacket_ratio": "Pⱼ/P = {:.4g}",
    "temperature_C": "{:g} °C",
    "model": "model {}",
    "fluid": "{}",
}


def comparison(study: "Comparison", key: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot the values of fsi as lines, and the published ones or your own as marks.

    Parameters
    ----------
    study : Comparison
        From `fsi.compare`.
    key : str, optional
        The quantity to plot against the pressure: "fall_rate_um_s", "lambda_per_MPa", or a sheet's "area_mm2". Or
        the profile to plot along the gap: "pressure_MPa", "gap_um", "piston_displacement_um" or
        "cylinder_displacement_um". By default it is the fall rate, or else the first quantity that was compared.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the comparison has no such quantity.
    """
    compared = [*study.value_keys, *study.profile_keys]
    key = key or ("fall_rate_um_s" if "fall_rate_um_s" in compared else compared[0])
    style.check_key(key, list(dict.fromkeys([*compared, *PROFILE_LABELS])))
    if key in PROFILE_LABELS:
        ax = _along_gap(ax, study, key)
    elif study.rows[0]["kind"] == "participant":
        ax = style.axes(ax, study.unit.name, "", style.label(key))
        _beside_participants(ax, study.rows, key)
    else:
        ax = style.axes(ax, study.unit.name, style.label("pressure_MPa"), style.label(key))
        (_beside_own if study.account else _against_pressure)(ax, study, key)
    style.legend(ax)
    return ax


def _beside_participants(ax: Axes, rows: list[dict[str, Any]], key: str) -> None:
    published = {row["source"]: row[f"published_{key}"] for row in rows}
    ours = {row["fluid"]: row[key] for row in rows}
    for (law, value), colour, dashes in zip(ours.items(), style.COLOURS, ("-", "--"), strict=False):
        ax.axhline(value, color=colour, linestyle=dashes, label=f"fsi with {law}")
    ax.plot(list(published), list(published.values()), "o", color=style.BLACK, label="published")
    ax.set_xlim(-0.5, len(published) - 0.5)
    ax.autoscale(axis="y")
    ax.margins(y=0.15)


def _against_pressure(ax: Axes, study: "Comparison", key: str) -> None:
    ratios = sorted({row["jacket_ratio"] for row in study.rows})
    for ratio, colour in zip(ratios, style.COLOURS, strict=False):
        rows = [row for row in study.rows if (row["jacket_ratio"], row["model"]) == (ratio, 1)]
        jacket = f"Pⱼ/P = {ratio:g}" if ratio else "no jacket"
        ours = sorted({(row["pressure_MPa"], row[key]) for row in rows})
        ax.plot(*zip(*ours, strict=True), color=colour, label=f"fsi, {jacket}")
        for kind, words, marker in ("computed", "thesis", "s"), ("measured", "measured ± 2u", "o"):
            if chosen := [row for row in rows if row["kind"] == kind and row[f"published_{key}"] is not None]:
                x, y = ([row[name] for row in chosen] for name in ("pressure_MPa", f"published_{key}"))
                bars = [2 * row[f"u_published_{key}"] for row in chosen] if kind == "measured" else None
                fill = colour if bars else "none"
                ax.errorbar(
                    x, y, bars, fmt=marker, color=colour, mfc=fill, markersize=5, label=f"{words}, {jacket}"
                )
        for row in study.lambdas:
            if key == "lambda_per_MPa" and row["jacket_ratio"] == ratio:
                pressures = [pressure for pressure, _ in ours if pressure <= row["up_to_MPa"]]
                values = [row[f"published_{key}"]] * 2
                ax.plot(
                    [0, max(pressures)], values, ":", color=colour, label=f"{row['kind']} by LNE, {jacket}"
                )


def _beside_own(ax: Axes, study: "Comparison", key: str) -> None:
    rows = [row for row in study.rows if row[f"published_{key}"] is not None]
    ratios = [round(row["jacket_ratio"], 3) for row in rows]
    jackets = [f", Pⱼ/P = {ratio:g}" if 1 < len(set(ratios)) <= _MOST_JACKETS else "" for ratio in ratios]
    sources = list(dict.fromkeys(row["source"] for row in rows))
    for jacket, colour in zip(sorted(set(jackets)), style.COLOURS, strict=False):
        series = [row for row, its in zip(rows, jackets, strict=True) if its == jacket]
        x, y = zip(*sorted({(row["pressure_MPa"], row[key]) for row in series}), strict=True)
        is_curve = len(set(x)) == len(x) and len(set(ratios)) <= _MOST_JACKETS
        ax.plot(x, y, "+-" if is_curve else "+", color=colour, markersize=8, label=f"fsi{jacket}")
        for index, source in enumerate(sources):
            if chosen := [row for row in series if row["source"] == source]:
                x, y = zip(*((row["pressure_MPa"], row[f"published_{key}"]) for row in chosen), strict=True)
                bars = [2 * (row.get(f"u_published_{key}") or 0) for row in chosen]
                marks = {
                    "fmt": style.series(index)["marker"],
                    "color": colour,
                    "mfc": "none",
                    "markersize": 5,
                }
                ax.errorbar(x, y, bars if any(bars) else None, **marks, label=f"{source}{jacket}")


def _along_gap(ax: Axes | None, study: "Comparison", key: str) -> Axes:
    """One profile of all results on one axis, with the sheet's values at their heights."""
    rows = [row for row in study.profile_rows if row.get(f"published_{key}") is not None]
    of_results = {
        each: [row for row in rows if point_of(each).items() <= row.items()] for each in study.results
    }
    results = [result for result in study.results if of_results[result] or not rows]
    points = [point_of(result) | {"fluid": result.unit.fluid.name} for result in results]
    varied = [name for name in _CONDITIONS if len({point[name] for point in points}) > 1]
    shared = [name for name in list(_CONDITIONS)[:2] if name not in varied and points[0][name]]
    title = study.unit.name + _named(points[0], shared)
    ax = style.axes(ax, title, "Height z (mm)", str(PROFILE_LABELS[key]))
    sources = list(dict.fromkeys(row["source"] for row in rows))
    for index, (result, point) in enumerate(zip(results, points, strict=True)):
        colour = style.series(index)["color"]
        dashes = "--" if index % 2 and not rows else "-"  # two oil laws may give nearly one curve
        ax.plot(*_curve(result, key), dashes, color=colour, label=f"fsi{_named(point, varied)}")
        for place, source in enumerate(sources):
            if chosen := [row for row in of_results[result] if row["source"] == source]:
                ax.plot(
                    *zip(*((row["z_mm"], row[f"published_{key}"]) for row in chosen), strict=True),
                    style.series(place)["marker"],
                    color=colour,
                    mfc="none",
                    markersize=5,
                    alpha=1 if len(chosen) <= _MOST_MARKS else 0.3,
                    zorder=1,
                    label=source + _named(point, varied),
                )
    if key == "gap_um":
        ax.set_ylim(bottom=0)
    return ax


def _named(point: dict[str, Any], names: list[str]) -> str:
    return "".join(f", {_CONDITIONS[name].format(point[name])}" for name in names)


def _curve(result: Result, key: str) -> tuple[list[float], list[float]]:
    """The heights and the values of one profile, with a break at each groove and after each gap."""
    heights: list[float] = []
    values: list[float] = []
    for gap, profile in zip(drawn_gaps(result.unit), result.profiles, strict=True):
        z, along = parted(gap.grooves_mm, profile.z_mm, profile[key])
        heights += [*z, np.nan]
        values += [*along, np.nan]
    return heights, values
