"""The comparison that both EUROMET studies make."""

import pandas as pd

from common import FALL_RATE, LAMBDA, beside, panels, published, solve_rows

NOTE = "The thesis does not name the fluid law of its runs. dehs-molinar is the law of project 463."


def compare(out, unit, title):
    table = published("euromet").query("unit == @unit")
    both = pd.concat(
        beside(table.assign(fluid=law), solve_rows(table, {"fluid.name": law}), ["fluid", "participant"])
        for law in ("dehs-molinar", "dehs")
    )
    figure, axes = panels(1, 2)
    columns = [("lambda_1e-7", "published_1e-7", LAMBDA), ("fall_rate_um_s", "published_um_s", FALL_RATE)]
    for ax, (ours, theirs, label) in zip(axes, columns, strict=True):
        for (law, rows), line in zip(both.groupby("fluid"), ("C1--", "C0-"), strict=True):
            ax.plot([-0.5, len(rows) - 0.5], [rows[ours].iloc[0]] * 2, line, label=f"fsi, {law}")
        ax.plot(range(len(rows)), rows[theirs], "ko", label="published")
        ax.set_xticks(range(len(rows)), rows.participant, fontsize=8)
        ax.set_ylabel(label)
        ax.legend()
    figure.suptitle(title)
    out.figure(unit.replace("-", "_"), figure)
    return out.table(unit.replace("-", "_"), title, both, NOTE)
