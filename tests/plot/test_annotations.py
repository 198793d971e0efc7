"""The numbers and the dimensions in the picture of `fsi check`."""

from itertools import combinations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Annotation

import fsi
from fsi.plot.annotations import annotate

from helpers import NO_5, ROOT, close


def annotated(unit):
    ax = fsi.plot.outline(unit, Figure().add_subplot())
    annotate(ax, unit)
    return ax


def test_points_are_numbered_as_their_keys_count_them():
    numbers = annotated(NO_5.replace({"mounting.lift_mm": 2})).texts
    assert [text.get_text() for text in numbers] == list("123456123456789")
    assert (numbers[0].xy, numbers[6 + 4].xy) == (close((0, 8.1 + 2), abs=1e-9), (16, 0))
    assert min(np.hypot(*np.subtract(a.xyann, b.xyann)) for a, b in combinations(numbers, 2)) > 1.5


def test_each_dimension_is_drawn_with_its_length_or_else_listed():
    unit = fsi.load(ROOT / "examples" / "ceramic-gas-50.toml")
    ax = annotated(unit.replace({"dimensions.fillet_mm": 0.5, "cylinder.outline_mm.2.fillet": "fillet_mm"}))
    labels = [text.get_text() for text in ax.texts if not isinstance(text, Annotation)]
    assert labels == ["hole_mm = 12", "outer_mm = 32", "cap_mm = 6", "length_mm = 40"]
    bars = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "-"]
    spans = [bar[:, column] for bar, column in zip(bars, (0, 0, 1, 1), strict=True)]
    assert np.ravel(spans) == close([0, 12, 0, 32, 45, 51, 0, 40], abs=1e-6)
    assert "fillet_mm = 0.5" in ax.get_xlabel()
