"""Thesis chapter 2 and Michels's free spin: constants from the published readings."""

import pandas as pd

import fsi

from common import DATA, load, panels, published, run


def study(out):
    constants, rows = published("unit_constants").set_index("unit"), []
    figure, axes = panels(4, 3, height=4.6)

    def add(source, reduction, key, printed):
        rows.append([source, key, reduction.values[key], reduction.values[f"u_{key}"], printed])

    for (number, unit), sheet in published("low_pressure_fall_rates").groupby(["table", "unit"], sort=False):
        gap = fsi.lab.clearance(sheet, load(unit), drop_outliers=number == "2.6")
        add(f"Table {number}, {unit}", gap, "gap_um", constants.gap_um[unit])
        gap.plot(axes.pop(0))
    area = fsi.lab.cross_float(
        DATA / "cross_float_lne_200_5.csv", {"reference.area_zero_mm2": (196.09961, 9e-4)}
    )
    add("Table 2.26", area, "area_zero_mm2", constants.area_zero_mm2["lne-200-5"])
    jacketed = fsi.lab.cross_float(DATA / "cross_float_lne_200_4_jacket.csv")
    add("Table 2.32, scatter only", jacketed, "lambda_per_MPa", constants.lambda_jacket_per_MPa["lne-200-4"])
    spin = fsi.lab.spin_down(DATA / "spin_down_michels.csv")
    for key, printed in {
        "total_turns": 127.2,
        "decay_per_s": 80.9e-4,
        "critical_speed_rpm": (27.4 + 29) / 2,
    }.items():
        add("Michels", spin, key, printed)
    closing = fsi.lab.heydemann_welch(DATA / "jacket_variation_lne_200_5.csv")
    for reduction in area, jacketed, spin, closing:
        reduction.plot(axes.pop(0))
    for ax in axes:
        ax.remove()
    out.figure("thesis_laboratory", figure)
    both = pd.DataFrame(rows, columns=["source", "quantity", "fsi", "u", "published"])
    both["difference"] = both.fsi - both.published
    note = "Table 2.6 is fitted without its first row, a misprint. The monograph's own numbers give 25 to 27 rpm."
    out.table("thesis_laboratory", "Constants from readings", both, note, digits=7)
    out.table(
        "thesis_closing",
        "Table 2.31: the jacket pressure that closes the gap",
        pd.DataFrame(closing.rows),
        closing.warnings[0],
    )
    return both


if __name__ == "__main__":
    run(study)
