"""The manual's pictures of sections: a labelled unit, the mountings, and the tutorial's drawing."""

import matplotlib.pyplot as plt

import fsi
from fsi.plot import style
from fsi.plot.geometry import FILLS

from helpers import ROOT

EXAMPLES = ROOT / "examples"


def _label(ax, text, point, place):
    arrow = {"arrowstyle": "-", "color": "0.35", "linewidth": 0.6, "shrinkB": 0}
    side = "left" if place[0] > point[0] else "right"
    ax.annotate(text, point, place, ha=side, va="center", fontsize=9, arrowprops=arrow)


def _dimension(ax, text, start, end):
    """Draw a double arrow, with its text along it."""
    ax.annotate(
        "", start, end, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "linewidth": 0.8}
    )
    x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    if start[0] == end[0]:
        ax.text(x, y, text, rotation=90, ha="right", va="center", fontsize=9)
    else:
        ax.text(x, y + 0.5, text, ha="center", va="bottom", fontsize=9)


def section():
    """A plain unit with the manual's symbols, and the kind of each edge."""
    changes = {"piston.radius_mm": 4, "dimensions.outer_mm": 14, "dimensions.seal_mm": 7}
    unit = fsi.load(EXAMPLES / "controlled-clearance.toml")
    outline = [list(row) for row in unit.to_dict()["cylinder"]["outline_mm"]]
    outline[4][0] = 9
    figure, ax = plt.subplots(figsize=(8, 4.6), layout="constrained")
    fsi.plot.outline(unit.replace(changes | {"cylinder.outline_mm": outline}), ax)
    ax.get_legend().remove()
    for text, point, place in [
        ("support: the weights rest here", (3, 30), (17, 31)),
        ("support: the nut holds the cylinder", (12, 25), (17, 27.5)),
        ("jacket: the jacket pressure Pⱼ acts here", (14, 17), (17, 17)),
        ("free: nothing acts here", (11, 0), (17, 1)),
        ("pressure: the measured pressure P,\nup to the seal", (5.5, 0), (17, -3.5)),
        ("The exit, at ambient pressure", (4, 25), (-3, 25)),
        ("gap: the film of fluid between\nthe piston's radius r(z) and\nthe bore's radius R(z).\n"
         "Its width h = R − r is below 1 µm.", (4, 18), (-3, 18)),
        ("axis", (0, 7), (-3, 7)),
        ("The entry, at the pressure P", (4, 0), (-3, 1)),
        ("The reference level", (0, -4), (-3, -4)),
    ]:  # fmt: skip
        _label(ax, text, point, place)
    _dimension(ax, "r", (0, 11), (4, 11))
    _dimension(ax, "outer radius b", (0, -7.5), (14, -7.5))
    ax.plot([0, 0, float("nan"), 14, 14], [-4, -8, 0, 0, -8], color="0.6", linewidth=0.5)
    _dimension(ax, "length l", (7, 0), (7, 25))
    ax.text(2, 21.5, "piston", ha="center", va="center", rotation=90, fontsize=9, weight="bold")
    ax.text(10.6, 21, "cylinder", ha="center", fontsize=9, weight="bold")
    ax.set(title="", xlim=(-21, 39), ylim=(-9, 33))
    ax.set_axis_off()
    return figure


def mountings():
    """Five ways in which a unit is built and loaded, at their own scales."""
    units = {
        "Free deformation": EXAMPLES / "oil-100.toml",
        "Controlled clearance": EXAMPLES / "controlled-clearance.toml",
        "Re-entrant": EXAMPLES / "re-entrant.toml",
        "With a sleeve": "lne-1000-2",
        "Floating cylinder": EXAMPLES / "ceramic-gas-50.toml",
    }
    figure, axes = plt.subplots(1, len(units), figsize=(9, 3.7), layout="constrained")
    legend = {}
    for ax, (title, case) in zip(axes, units.items(), strict=True):
        fsi.plot.outline(fsi.load(case), ax).get_legend().remove()
        handles, names = ax.get_legend_handles_labels()
        legend |= dict(zip(names, handles, strict=True))
        ax.set_title(title, fontsize=10, y=1)
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=5, fontsize=9, frameon=False)
    return figure


def tutorial_drawing():
    """The workshop drawing from which the tutorial starts."""
    figure, ax = plt.subplots(figsize=(5, 3.9), layout="constrained")
    ax.fill([-2.5, 2.5, 2.5, -2.5], [-5, -5, 35, 35], facecolor=FILLS["piston"], edgecolor=style.BLACK)
    for side in (-1, 1):
        corners = [side * r for r in (2.5, 12, 12, 2.5)], [0, 0, 25, 25]
        ax.fill(*corners, facecolor=FILLS["cylinder"], edgecolor=style.BLACK, hatch="//")
    ax.plot([0, 0], [-6.5, 36], color="0.3", linestyle="dashdot", linewidth=0.7)
    _dimension(ax, "Ø 5", (-2.5, 37), (2.5, 37))
    _dimension(ax, "Ø 24", (-12, -10), (12, -10))
    _dimension(ax, "25", (-14, 0), (-14, 25))
    _label(ax, "Radial gap 0.4 µm", (2.5, 25), (15, 30))
    _label(ax, "Jacket pressure", (12, 12), (15, 12))
    _label(ax, "Measured pressure", (2.5, -4), (15, -4))
    ax.set(aspect="equal", xlim=(-18, 32), ylim=(-12, 40))
    ax.set_axis_off()
    return figure
