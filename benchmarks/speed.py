"""The speed and memory targets, as ratios taken in one run. It takes about six minutes.

python benchmarks/speed.py [solve] [calculix] [sweep] [sheet]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # so that the yardstick gets the one thread that fsi uses

import operator
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import fsi
from fsi.solid.compliance import condense

import calculix
from timing import best_seconds, peak_MB, python

SOLVE = "-m", "fsi", "solve", "lne-200-5", "--pressure", 200
UNIT = fsi.load("lne-200-5")
missed = []


def report(what, ratio, relation, target, detail=""):
    met = {"≤": operator.le, "≥": operator.ge}[relation](ratio, target)
    missed.extend([] if met else [what])
    print(
        f"{what:52} {ratio:9.4g}  {relation} {target:<6g} {'ok' if met else 'MISSED':6} {detail}", flush=True
    )


@cache
def further_point_s():
    """And the time of one dense solve, taken in turns with it."""
    matrix, vector = np.random.default_rng(0).normal(size=(130, 130)), np.ones(130)
    pressures = np.linspace(190, 210, 10)
    point, dense = best_seconds(
        lambda: [fsi.solve(UNIT, pressure) for pressure in pressures],
        lambda: [np.linalg.solve(matrix, vector) for _ in range(200)],
        rounds=30,
    )
    return point / len(pressures), dense / 200


@cache
def command_s():
    """fsi solve, fsi budget, and a bare import of scikit-fem."""
    budget = python("-m", "fsi", "budget", "lne-200-5", "--pressure", 200)
    return best_seconds(python(*SOLVE), budget, python("-c", "import skfem"), rounds=7)


def solve_targets():
    point, dense = further_point_s()
    report("Further point / dense 130 × 130 solve", point / dense, "≤", 30, f"{1e3 * point:.2f} ms")
    command, budget, bare = command_s()
    report("fsi solve / import skfem", command / bare, "≤", 3, f"{command:.2f} s")
    report("fsi solve, peak memory in MB", peak_MB(*SOLVE), "≤", 500)
    report("fsi budget / fsi solve", budget / command, "≤", 3, f"{budget:.2f} s")
    fineness = 3
    nodes = [
        sum(len(f.points_mm) for f in fsi.solve(UNIT.replace({"mesh.fineness": x}), 200).fields)
        for x in (1, fineness)
    ]
    finer = (*SOLVE, "--set", f"mesh.fineness={fineness}")
    seconds = best_seconds(python(*finer), rounds=2)[0]
    size = f"{nodes[1]:,} nodes, {nodes[1] / nodes[0]:.1f} times the default"
    print(f"fsi solve with {size}: {seconds:.1f} s, {peak_MB(*finer):.0f} MB")


def calculix_targets():
    budgets = []
    draws_s = best_seconds(
        lambda: budgets.append(fsi.budget(UNIT, 200, monte_carlo=10_000, progress=False)), rounds=1
    )[0]
    check_draws(budgets[0].draws)
    if not calculix.available():
        print(f"10,000 draws: {draws_s:.1f} s. {calculix.MISSING}")
        return
    loop, ours = calculix.solve(UNIT, 200), fsi.solve(UNIT, 200)
    print(
        f"CalculiX loop: {loop.seconds:.1f} s, {loop.passes} passes at the best relaxation, {loop.relaxation}"
    )
    for key in ("lambda_per_MPa", "fall_rate_um_s"):  # the fall rate goes as the gap cubed
        report(
            f"CalculiX against fsi, relative, {key}",
            abs(getattr(loop, key) / getattr(ours, key) - 1),
            "≤",
            4.5e-4,
        )
    report("CalculiX loop / fsi solve", loop.seconds / command_s()[0], "≥", 10)
    report("CalculiX loop / further point", loop.seconds / further_point_s()[0], "≥", 3000)
    report("10,000 draws / CalculiX loop", draws_s / loop.seconds, "≤", 2, f"{draws_s:.1f} s")


def check_draws(draws):
    """Solve a sample again, with its own factorisations and no first guess."""
    lambda_off, fall_rate_off = [], []
    for row in range(0, 10_000, 500):
        condense.cache_clear()
        again = fsi.solve(UNIT.replace({key: draws[key][row] for key in UNIT.uncertainty}), 200)
        lambda_off.append(abs(again.lambda_per_MPa - draws["lambda_per_MPa"][row]))
        fall_rate_off.append(abs(again.fall_rate_um_s / draws["fall_rate_um_s"][row] - 1))
    report("20 draws solved again, λ in 1e-7/MPa", 1e7 * max(lambda_off), "≤", 0.001)
    report("20 draws solved again, fall rate, relative", max(fall_rate_off), "≤", 1e-4)


def sweep_targets():
    with tempfile.TemporaryDirectory() as folder:

        def sweep(points, workers):
            vary = (
                "--vary",
                f"pressure_MPa=20:200:{points // 10}",
                "--vary",
                "cylinder.taper_nm_per_mm=-4:4:10",
            )
            out = "--out", Path(folder) / "table.csv", "--overwrite"
            return "-m", "fsi", "sweep", "lne-200-5", *vary, *out, "--workers", workers

        short, one, two = best_seconds(
            *(python(*sweep(*s)) for s in [(1000, 1), (10_000, 1), (10_000, 2)]), rounds=2
        )
        report("Sweep of 10,000 points: one worker / two", one / two, "≥", 1.6, f"{one:.1f} s, {two:.1f} s")
        report("Sweep: 10,000 points / 1,000 points", one / short, "≤", 11, f"{short:.1f} s for 1,000")
        print(f"Their peak memory: {peak_MB(*sweep(10_000, 1)):.0f} MB and {peak_MB(*sweep(1000, 1)):.0f} MB")


def sheet_targets():
    with tempfile.TemporaryDirectory() as folder:
        costs = []
        for count in (100_000, 1_000_000):
            trace, z = Path(folder) / "trace.csv", np.linspace(22, 62, count)
            noise = np.random.default_rng(0).normal(0, 3, count)
            np.savetxt(trace, np.c_[z, noise], "%.6f", ",", header="z_mm,deviation_nm", comments="")
            words = *SOLVE, "--set", f"cylinder.profile.file={trace}"
            costs.append([best_seconds(python(*words), rounds=1)[0], peak_MB(*words)])
        for what, (small, large) in zip(("seconds", "MB"), np.transpose(costs), strict=True):
            report(
                f"Trace: 1,000,000 / 100,000 points, {what}",
                large / small,
                "≤",
                11,
                f"{small:.1f} for 100,000",
            )


if __name__ == "__main__":
    parts = {
        "solve": solve_targets,
        "calculix": calculix_targets,
        "sweep": sweep_targets,
        "sheet": sheet_targets,
    }
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
