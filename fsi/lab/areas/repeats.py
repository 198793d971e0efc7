"""Series that repeat, with rising and falling pressure: whether they agree."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from fsi.files.quantities import plain
from fsi.files.sheets.sheet import Sheet
from fsi.lab.areas.fits import AreaFit
from fsi.lab.gum import statistics
from fsi.lab.gum.least_squares import LinearFit
from fsi.lab.gum.uncertain import Uncertain
from fsi.lab.readings import checks
from fsi.numerics.arrays import Array, Indices

_SERIES_KEYS = "series", "serie", "cycle", "messreihe"
_DIRECTION_KEYS = "direction", "sens", "richtung"
_DIRECTIONS = {
    "up": "up u rising increasing ascending montee croissant auf aufwarts steigend ↑",
    "down": "down d falling decreasing descending descente decroissant ab abwarts fallend ↓",
}
_DIRECTION_OF = {word: direction for direction, words in _DIRECTIONS.items() for word in words.split()}
_MOST_SERIES = 50


@dataclass(frozen=True, eq=False)
class Repeats:
    """The series that each row of a cross-float belongs to, and whether its pressure was rising or falling."""

    series: list[str]
    directions: list[str]
    """`up` or `down` for each row. Both lists are empty where the sheet does not tell."""

    @classmethod
    def read(cls, sheet: Sheet, pressures_MPa: Array) -> "Repeats":
        series = [name.removesuffix(".0") for name in _labels(sheet, _SERIES_KEYS)]
        words = _labels(sheet, _DIRECTION_KEYS)
        directions = [_DIRECTION_OF.get(plain(word), "") for word in words]
        if not all(directions):
            unknown = words[directions.index("")]
            sheet.warn(f"the direction '{unknown:.40}' is neither up nor down, so no hysteresis is given.")
            return cls(series, [])
        return cls(series, directions or _directions_by_order(checks.nominal_levels(pressures_MPa)))

    def columns(self) -> dict[str, list[str]]:
        return {
            key: labels for key, labels in [("series", self.series), ("direction", self.directions)] if labels
        }

    def hysteresis_mm2(self, fit: AreaFit) -> Uncertain | None:
        """The amount by which the area is larger with falling pressure, if the rows can tell."""
        linear, falling = fit.linear, np.array([direction == "down" for direction in self.directions], float)
        if not self.directions or _widened(linear, falling[:, None]) is None:
            return None
        return LinearFit.of([*linear.design.T, falling], linear.y, linear.u_y).coefficients[-1]

    def summary(self, fit: AreaFit) -> list[dict[str, Any]]:
        """The table of the series' mean residuals. It is empty unless there are several series."""
        residuals, series = fit.linear.residuals, np.array(self.series)
        names = list(dict.fromkeys(self.series))
        return [
            {
                "series": name,
                "row_count": int((series == name).sum()),
                "residual_mean_mm2": float(residuals[series == name].mean()),
            }
            for name in (names if 1 < len(names) <= _MOST_SERIES else [])
        ]

    def warnings(self, fit: AreaFit) -> list[str]:
        subjects = {"The series": self.series, "Rising and falling pressures": self.directions}
        return [
            f"{subject} differ by more than the scatter within them. The uncertainty takes all rows as independent, "
            "and so understates that."
            for subject, labels in subjects.items()
            if _differ(fit, labels)
        ]


def _labels(sheet: Sheet, keys: tuple[str, ...]) -> list[str]:
    """Each row's label from the first of these columns. An empty cell repeats the label above it."""
    labels = next((sheet.words(key) for key in keys if sheet.has(key)), [])
    for row in range(1, len(labels)):
        labels[row] = labels[row] or labels[row - 1]
    return labels


def _directions_by_order(levels: Indices) -> list[str]:
    """Each row's direction, if the pressures rise and fall in runs of several steps.

    A repeated pressure belongs to the run that follows.
    """
    steps = np.sign(np.diff(levels)).tolist()
    runs = [len(list(run)) for _, run in groupby(filter(None, steps))]
    if len(runs) < 2 or min(runs) < 2:
        return []
    for index in reversed(range(len(steps) - 1)):
        steps[index] = steps[index] or steps[index + 1]
    for index in range(1, len(steps)):
        steps[index] = steps[index] or steps[index - 1]
    return ["up" if step > 0 else "down" for step in [steps[0], *steps]]


def _differ(fit: AreaFit, labels: list[str]) -> bool:
    """Whether the labelled groups differ, so that an offset for each fits better than chance allows."""
    names = list(dict.fromkeys(labels))[1:]
    if not 0 < len(names) < _MOST_SERIES:
        return False
    linear = fit.linear
    wider = _widened(linear, (np.array(labels)[:, None] == names).astype(float))
    return wider is not None and statistics.fits_better(
        wider, linear.design, linear.y, linear.weights, fit.negligible_mm2
    )


def _widened(fit: LinearFit, terms: Array) -> Array | None:
    """The fit's design with more terms, or None unless the rows can determine them and leave a residual."""
    wider = np.column_stack([fit.design / abs(fit.design).max(axis=0), terms])
    return wider if len(wider) > wider.shape[1] == np.linalg.matrix_rank(wider) else None
