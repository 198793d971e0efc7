"""A fit to measurements, with its residuals."""

from typing import Any

from matplotlib.axes import Axes
from mpl_toolkits.axes_grid1 import make_axes_locatable

from fsi.plot import style
from fsi.study.reduction import Reduction


def reduction(result: Reduction, index: int = 0, ax: Axes | None = None) -> Axes:
    if not result._charts:
        return _contributions(result, ax)
    chart = result._charts[index]
    ax = style.axes(ax, result.title, "", chart.y_label)
    unit = chart.y_label[chart.y_label.find(" (") :] if " (" in chart.y_label else ""
    below = make_axes_locatable(ax).append_axes("bottom", "45%", pad=0.25, sharex=ax)
    style.axes(below, "", chart.x_label, f"Residual{unit}")
    ax.tick_params(labelbottom=False)
    ax.xaxis.offsetText.set_visible(False)
    below.axhline(0, color="0.5", linewidth=0.8)
    for number, curve in enumerate(chart.curves):
        marks = style.series(number)
        ax.plot(*curve.line, color=marks["color"], linewidth=1)
        for target, y in (ax, curve.y), (below, curve.y - curve.fitted):
            target.errorbar(curve.x, y, curve.u, linestyle="none", label=curve.label or "measured", **marks)
            if curve.flagged is not None and len(curve.flagged):
                ring: dict[str, Any] = {
                    "mfc": "none",
                    "markersize": 10,
                    "color": style.VERMILION,
                    "label": chart.flag_label,
                }
                target.plot(curve.x[curve.flagged], y[curve.flagged], "o", **ring)
    style.legend(ax, ncols=1 + len(chart.curves) // 6)
    return ax


def _contributions(result: Reduction, ax: Axes | None) -> Axes:
    """A single reading has no fit, only a budget."""
    name, parts = next(iter(result.contributions.items()))
    ax = style.axes(ax, result.title, f"Standard uncertainty of {style.label(name)}", "")
    names = sorted(parts, key=lambda key: abs(parts[key]))
    ax.barh(names, [abs(parts[key]) for key in names], color=style.BLUE)
    ax.ticklabel_format(axis="x", scilimits=(-3, 4))
    return ax
