"""The comparison that both EUROMET studies make."""

import pandas as pd

import fsi

from common import beside, panels


def compare(out, unit, title):
    comparison, name = fsi.compare(unit), unit.replace("-", "_")
    figure, axes = panels(1, 2, height=4.2)
    for ax, key in zip(axes, ["lambda_per_MPa", "fall_rate_um_s"], strict=True):
        fsi.plot.comparison(comparison, key, ax).tick_params(axis="x", labelsize=8)
    out.figure(name, figure)
    rows = pd.DataFrame(comparison.rows).rename(columns={"source": "participant"})
    return out.table(
        name, title, beside(rows, ["fluid", "participant"]), "\n".join(comparison.notes["participant"])
    )
