"""The speed targets of the film around the piston. `python benchmarks/speed.py around` runs them.

Times are processor times, so other work on the machine hardly counts.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas

import fsi

from speed_targets import NAMED, SOLVE, UNIT, check_designs, dense_solves, report
from timing import peak_MB, python

PRESSURE = 200
FORCE, SPEED, LOBE = "motion.side_force_N", "motion.speed_rpm", "cylinder.lobe_nm"
LIFT = "mounting.lift_mm"
ROWS_CHECKED = 4


def processor_seconds(task):
    """What a task gives, and the processor time of this process and of those that it starts."""
    before = sum(os.times()[:4])
    return task(), sum(os.times()[:4]) - before


def in_dense_solves(task):
    """What a task gives, and its time in dense 130 × 130 solves. Those are timed before and after it."""
    dense = dense_solves(3000)
    (_, before), (outcome, seconds), (_, after) = map(processor_seconds, (dense, task, dense))
    return outcome, seconds / ((before + after) / 6000)


def in_plain_commands(*words):
    """A command's time over that of a plain `fsi solve`, each at its best of two."""
    times = [[processor_seconds(python(*each))[1] for each in (words, SOLVE)] for _ in range(2)]
    own, plain = np.min(times, axis=0)
    return own / plain, f"{own:.1f} s"


def draw_targets():
    """All of the unit's usual inputs are uncertain too, so its radii and materials vary."""
    cases = [
        ("turning, centred", {SPEED: 20}, {SPEED: 3}, 100_000, 1),
        ("lobes", {LOBE: 50}, {LOBE: 15}, 1000, 150),
        ("lobes, turning", {LOBE: 50, SPEED: 20}, {LOBE: 15}, 1000, 150),
        ("a side force, turning", {FORCE: 50, SPEED: 20}, {FORCE: 10}, 1000, 150),
    ]
    for name, changes, spreads, count, target in cases:
        inputs = {key: entry.model_dump(exclude_none=True) for key, entry in UNIT.uncertainty.items()}
        unit = UNIT.replace(changes | {"uncertainty": inputs | {key: {"u": u} for key, u in spreads.items()}})
        fsi.budget(unit, PRESSURE)  # the finite elements of the linear budget are no part of the draws
        draw = partial(fsi.budget, unit, PRESSURE, monte_carlo=count, workers=1, progress=False)
        budget, dense = in_dense_solves(draw)
        report(f"A draw, {name} / dense solve", dense / count, "≤", target)
        check_rows(unit, pandas.DataFrame(budget.draws).assign(pressure_MPa=PRESSURE))


def sweep_targets():
    """A row also has its error estimate, its stresses and its growth rate. These have no targets."""
    cases = [
        ("turning, centred", {}, {SPEED: np.linspace(10, 100, 20)}),
        ("lobes", {}, {LOBE: np.linspace(10, 100, 20)}),
        ("a side force, turning", {SPEED: 20}, {FORCE: np.linspace(10, 100, 10)}),
    ]
    for name, changes, vary in cases:
        unit, vary = UNIT.replace(changes), {"pressure_MPa": np.linspace(180, PRESSURE, 5)} | vary
        table, dense = in_dense_solves(partial(fsi.sweep, unit, vary, workers=1, progress=False))
        report(f"A sweep's point, {name} / dense solve", dense / len(table), "≤", np.inf)
        check_rows(unit, table)


def design_targets():
    """Designs that also need the film around the piston. These have no targets."""
    outer = {"dimensions.outer_mm": np.linspace(14, 18, 400)}
    for name, changes, vary in (
        ("turning, centred", {SPEED: 20}, outer),
        ("a side force, turning", {SPEED: 20, FORCE: 50}, {LIFT: np.linspace(-1, 1, 40)}),
    ):
        unit = NAMED.replace(changes)
        sweep = partial(fsi.sweep, unit, vary, pressure_MPa=PRESSURE, workers=1, progress=False)
        table, dense = in_dense_solves(sweep)
        report(f"A design, {name} / dense solve", dense / len(table), "≤", np.inf)
        check_designs(unit, table, vary)
    unit = UNIT.replace({LOBE: 50, "uncertainty": {LOBE: {"u": 15}, LIFT: {"u": 0.3}}})
    budget, dense = in_dense_solves(
        partial(fsi.budget, unit, PRESSURE, monte_carlo=1000, workers=1, progress=False)
    )
    report("A draw, lobes and a lift / dense solve", dense / 1000, "≤", np.inf)
    check_designs(unit, pandas.DataFrame(budget.draws), unit.uncertainty)


def check_rows(unit, table):
    """Solve a sample again, one by one."""
    misses = []
    for row in table.dropna(subset="fall_rate_um_s").sample(ROWS_CHECKED, random_state=0).to_dict("records"):
        changed = unit.replace({key: value for key, value in row.items() if "." in key})
        misses.append(abs(fsi.solve(changed, row["pressure_MPa"]).fall_rate_um_s / row["fall_rate_um_s"] - 1))
    report(f"  {ROWS_CHECKED} rows solved again: fall rate, relative", max(misses), "≤", 1e-5)


def command_targets():
    for force, target in (100, 5), (300, 6):
        loaded = *SOLVE, "--set", f"{FORCE}={force}", "--set", f"{SPEED}=20"
        ratio, detail = in_plain_commands(*loaded)
        report(f"With {force} N and 20 rpm / plain fsi solve", ratio, "≤", target, detail)
    report("  its peak memory in MB", peak_MB(*loaded), "≤", 1000)


def fit_targets():
    """The unit's other uncertain inputs are varied too, for the fitted value's uncertainty."""
    oval, pressures = UNIT.replace({LOBE: 100}), [40, 80, 120, 160, 200]
    scatter = 1 + 1e-3 * np.random.default_rng(0).normal(size=len(pressures))
    rates = scatter * [fsi.solve(oval, pressure).fall_rate_um_s for pressure in pressures]
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder) / "fall-rates.csv"
        pandas.DataFrame({"pressure_MPa": pressures, "fall_rate_um_s": rates}).to_csv(sheet, index=False)
        ratio, detail = in_plain_commands("-m", "fsi", "fit", sheet, "--unit", "lne-200-5", "--keys", LOBE)
    report("A fit of lobe_nm on five rows / plain fsi solve", ratio, "≤", 6, detail)


def all_targets():
    for targets in command_targets, fit_targets, draw_targets, sweep_targets, design_targets:
        targets()
