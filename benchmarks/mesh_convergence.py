"""Mesh convergence for graded and uniform gaps, triangles and 8-node quadrilaterals. It takes a few minutes.

python benchmarks/mesh_convergence.py [--out DIR]
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import fsi
from fsi.files.bundled import PUBLISHED

TABLE_3_6 = PUBLISHED / "mesh_convergence.csv"
FAMILIES = [(gap, cells) for gap in ("graded", "uniform") for cells in ("triangles", "quadrilaterals")]
HARD_CASES = [
    ("lne-200-5", 200, 0.25),
    ("lne-200-5", 200, 0.45),
    ("lne-1000-2", 1000, 0),
    ("lne-1000-2", 1000, 0.2),
]
SIZES = {"nodes": "Nodes", "elements": "Elements", "gap_nodes": "Gap nodes", "seconds": "Time (s)"}
QUANTITIES = {
    "lambda_per_MPa": ("lambda_error_per_MPa", 1e7, "λ (1e-7/MPa)"),
    "fall_rate_um_s": ("fall_rate_error_um_s", 1, "Fall rate (µm/s)"),
}


def converge(name, pressure, ratio, gap, cells):
    unit = fsi.load(name).replace({"mesh.gap": gap, "mesh.cells": cells})
    study = fsi.mesh_convergence(unit, pressure, ratio)
    print(f"\n{name}, {pressure} MPa, k = {ratio}; {gap} {cells}\n{study}", flush=True)
    labels = {"unit": name, "pressure_MPa": pressure, "jacket_ratio": ratio, "gap": gap, "cells": cells}
    return pd.DataFrame([labels | row for row in study.rows])


def draw(families, everything):
    plt.style.use("tableau-colorblind10")
    figure, axes = plt.subplots(2, 5, figsize=(19, 7.5), layout="constrained")
    thesis = pd.read_csv(TABLE_3_6)
    for row, (key, (error, scale, label)) in zip(axes, QUANTITIES.items(), strict=True):
        for ax, (size, size_label) in zip(row, SIZES.items(), strict=False):
            for table, family, marker in zip(families, FAMILIES, "os^v", strict=True):
                ax.semilogx(table[size], scale * table[key], f"{marker}-", ms=4, label=" ".join(family))
            if size in thesis:
                ax.semilogx(thesis[size], scale * thesis[key], "k+", label="thesis Table 3.6")
            ax.set(xlabel=size_label, ylabel=label)
            ax.tick_params(axis="x", which="minor", labelbottom=False)
        for (gap, table), marker in zip(everything.groupby("gap"), "o^", strict=True):
            row[-1].loglog(
                scale * table[f"true_{error}"], scale * table[error], marker, ms=4, label=f"{gap}, all cases"
            )
        row[-1].axline((1e-3, 1e-3), (1e-2, 1e-2), color="k", lw=0.8, label="estimate = true")
        row[-1].set(xlabel=f"True error: {label}", ylabel=f"Estimated error: {label}")
    axes[0, 0].legend()
    axes[0, -1].legend()
    figure.suptitle("Mesh convergence of euromet-256 at 200 MPa; on the right, with the hard cases too")
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default="output")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    fsi.solve(fsi.load("euromet-463"), 1)  # so that no time includes the imports
    families = [converge("euromet-256", 200, 0, *family) for family in FAMILIES]
    hard = [converge(*case, *family) for case in HARD_CASES for family in FAMILIES[:2]]
    everything = pd.concat(families + hard)
    everything.to_csv(out / "mesh_convergence.csv", index=False)
    draw(families, everything).savefig(out / "mesh_convergence.png", dpi=100)
    print("\nEstimated over true error, at the default fineness")
    default = everything.query("fineness == 1")
    ratios = {key: default[error] / default[f"true_{error}"] for key, (error, _, _) in QUANTITIES.items()}
    print(default.iloc[:, :5].assign(**ratios).round(2).to_string(index=False))
