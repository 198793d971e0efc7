"""The charts of measured fall rates: the log with its lines, and the runs of each operating point."""

import numpy as np

from fsi.lab.logs.points import OperatingPoint
from fsi.lab.logs.readings import Readings
from fsi.lab.logs.runs import Run
from fsi.lab.reduction import Chart, Curve
from fsi.numerics.arrays import Array, Indices

_MOST_MARKS = 1500
"""More marks only hide each other, and slow the plot down."""


def log_chart(data: Readings, runs: list[Run]) -> Chart:
    """The positions against time, with each run's line. Where the clock restarts, the plot's time goes on."""
    intervals = np.diff(data.time_s)
    usual = np.median(intervals[intervals > 0])
    time = np.append(0, np.cumsum(np.where(intervals < 0, usual, intervals)))
    fitted, ends = np.full(len(time), np.nan), []
    for run in runs:
        rows = run.fall.rows
        fitted[rows] = run.fall.at(data.time_s[rows])
        ends += [(time[row], fitted[row]) for row in rows[[0, -1]]] + [(np.nan, np.nan)]  # NaN lifts the pen
    x, y = np.transpose(ends)
    is_used, stride = np.isfinite(fitted), 1 + len(time) // _MOST_MARKS

    def curve(rows: Indices, line: tuple[Array, Array], label: str) -> Curve:
        return Curve(time[rows], data.position_mm[rows], fitted[rows], line, label=label)

    curves = [curve(np.flatnonzero(is_used)[::stride], (x, y), "in a run")]
    if not is_used.all():
        curves.append(curve(np.flatnonzero(~is_used)[::stride], (x[:0], y[:0]), "not used"))
    return Chart("Time (s)", "Position (mm)", curves)


def rates_chart(points: list[OperatingPoint]) -> Chart:
    """Each run's rate about the mean of its operating point, against the pressure or else the run's number."""
    rates = np.concatenate([point.rates_um_s for point in points])
    means = np.concatenate([np.full(len(point.runs), point.rates_um_s.mean()) for point in points])
    if len(points) == 1 or "pressure_MPa" not in points[0].conditions:
        numbers = np.arange(1.0, len(rates) + 1)
        return Chart("Run", "Fall rate (µm/s)", [Curve(numbers, rates, means, (numbers, means))])
    pressures, ratios = (
        np.array([point.conditions.get(key, 0) for point in points for _ in point.runs]).astype(float)
        for key in ("pressure_MPa", "jacket_ratio")
    )
    curves = []
    for ratio in np.unique(ratios.round(2)):
        rows = np.flatnonzero(ratios.round(2) == ratio)
        rows = rows[np.argsort(pressures[rows])]
        p, label = pressures[rows], f"Pⱼ/P = {ratio:g}" if ratios.any() else ""
        curves.append(Curve(p, rates[rows], means[rows], (p, means[rows]), label=label))
    return Chart("Pressure (MPa)", "Fall rate (µm/s)", curves)
