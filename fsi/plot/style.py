"""What all figures share."""

import io
import textwrap
import warnings
from collections.abc import Collection
from typing import Any, Protocol

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from fsi.errors import InputError, suggest
from fsi.results.result import Result

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
MARKERS = "os^Dv<>P"
_SIZE = 7.0, 4.8  # inches
_DOTS_PER_INCH = 130
_LONGEST_TITLE, _TITLE_LINE = 200, 72  # characters; a line then fits the figure's width
_LABELS = {
    "pressure_MPa": "Pressure (MPa)",
    "jacket_ratio": "Jacket ratio",
    "lambda_per_MPa": "λ (1/MPa)",
    "fall_rate_um_s": "Fall rate (µm/s)",
    "area_zero_mm2": "A0 (mm²)",
    "area_mm2": "Effective area (mm²)",
    "min_gap_um": "Smallest gap (µm)",
    "eccentricity": "Eccentricity",
}


class Drawing(Protocol):
    def __call__(self, *, ax: Axes) -> object: ...


def label(key: str) -> str:
    """A key without a label of its own carries its unit in its name."""
    return _LABELS.get(key, key)


def check_key(key: str, choices: Collection[str]) -> None:
    if key not in choices:
        raise InputError(f"Cannot plot '{key}'. {suggest(key, choices)}")


def series(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "markersize": 4}


def axes(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # so that notebooks and pyplot.show() find the figure

        ax = pyplot.figure(figsize=_SIZE, layout="constrained").add_subplot()
    ax.set_title(
        textwrap.fill(textwrap.shorten(title, _LONGEST_TITLE), _TITLE_LINE), parse_math=False, fontsize=10
    )
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    for axis in (ax.xaxis, ax.yaxis):  # an offset in the corner is easily misread
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
    return ax


def legend(ax: Axes, *arguments: Any, **options: Any) -> None:
    for text in ax.legend(*arguments, fontsize=8, **options).get_texts():
        text.set_parse_math(False)


def describe(result: Result) -> str:
    jacket = f", k = {result.jacket_ratio:g}" if result.jacket_ratio else ""
    return f"{result.unit.name}, {result.pressure_MPa:g} MPa{jacket}"


def png(*drawings: Drawing, across: bool = False) -> bytes:
    """Draws one above the other, or else across, on a figure that pyplot never hears of."""
    rows, columns = (1, len(drawings)) if across else (len(drawings), 1)
    width, height = _SIZE[0] * columns**0.5, _SIZE[1] * rows**0.5  # several drawings may each be smaller
    figure, stream = Figure((width, height), layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        for place, draw in enumerate(drawings, start=1):
            draw(ax=figure.add_subplot(rows, columns, place))
        figure.savefig(stream, format="png", dpi=_DOTS_PER_INCH, bbox_inches="tight")
    return stream.getvalue()
