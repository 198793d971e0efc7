"""Thesis Tables 4.16 to 4.19: the uncertainty budgets of unit No. 4 at 200 MPa."""

import fsi

from common import load, panels, published, run

NOTE = (
    "The thesis used its measured walls, and this the ideal gap. The taper rows, and the rows of λ other than "
    "the materials' in free deformation, depend on the walls and are not expected to agree."
)


def study(out):
    table, ours = published("budget_lne_200_4"), {}
    figure, axes = panels(2, 2)
    for ratio, pair in (0, axes[:2]), (0.25, axes[2:]):
        budget = fsi.budget(load("lne-200-4"), 200, ratio)
        ours |= {(ratio, row["input"]): row for row in budget.rows} | {(ratio, "combined"): budget.combined}
        theirs = table.query("jacket_ratio == @ratio")
        for ax, key in zip(pair, ("lambda_per_MPa", "fall_rate_um_s"), strict=True):
            fsi.plot.budget_bars(budget, key, ax).plot(
                theirs[f"u_{key}"], theirs.input, "ko", ms=4, label="thesis"
            )
            ax.legend(loc="lower right")
            ax.xaxis.labelpad = 12
    out.figure("thesis_budget", figure)
    rows = [ours[key] for key in zip(table.jacket_ratio, table.input, strict=True)]
    both = table[["jacket_ratio", "input"]].copy()
    for key, scale, name, unit in (
        ("u_lambda_per_MPa", 1e7, "u_lambda", "1e-7"),
        ("u_fall_rate_um_s", 1, "u_fall_rate", "um_s"),
    ):
        both[f"{name}_{unit}"] = [round(scale * row[key], 8) for row in rows]
        both[f"published_{unit}"] = scale * table[key]
        both[f"difference_{unit}"] = both[f"{name}_{unit}"] - both[f"published_{unit}"]
    return out.table("thesis_budget", "Tables 4.16 to 4.19: standard uncertainties", both, NOTE)


if __name__ == "__main__":
    run(study)
