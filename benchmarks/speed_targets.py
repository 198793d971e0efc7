"""What the parts of `speed.py` share: their units and yardsticks, and the report of a ratio against its target."""

import operator
import warnings

import numpy as np

import fsi

from timing import best_seconds

warnings.simplefilter("ignore", fsi.FsiWarning)  # they would break up the table

SOLVE = "-m", "fsi", "solve", "lne-200-5", "--pressure", 200
UNIT = fsi.load("lne-200-5")
missed = []


def _with_named_dimensions():
    case = UNIT.to_dict() | {"dimensions": {"outer_mm": 16, "relief_mm": 4.2, "exit_mm": 62}}
    for body in "piston", "cylinder":
        for row in case[body]["outline_mm"]:
            row[:2] = (
                {16: "outer_mm", 4.2: "relief_mm"}.get(row[0], row[0]),
                {62: "exit_mm"}.get(row[1], row[1]),
            )
    return fsi.load(case)


NAMED = _with_named_dimensions()


def report(what, ratio, relation, target, detail=""):
    met = {"≤": operator.le, "≥": operator.ge}[relation](ratio, target)
    missed.extend([] if met else [what])
    print(
        f"{what:52} {ratio:9.4g}  {relation} {target:<6g} {'ok' if met else 'MISSED':6} {detail}", flush=True
    )


def dense_solves(count):
    matrix, vector = np.random.default_rng(0).normal(size=(130, 130)), np.ones(130)
    return lambda: [np.linalg.solve(matrix, vector) for _ in range(count)]


def in_dense_solves(task):
    """What the task gives, and its time. The dense solves are timed before and after it."""
    before = best_seconds(dense_solves(3000), rounds=1)[0]
    outcome = []
    seconds = best_seconds(lambda: outcome.append(task()), rounds=1)[0]
    return outcome[0], seconds, seconds / ((before + best_seconds(dense_solves(3000), rounds=1)[0]) / 6000)


def check_designs(unit, table, keys):
    """Solve a sample again, one by one, each on a mesh of its own."""
    misses = []
    for row in table.sample(6, random_state=0).to_dict("records"):
        again = fsi.solve(unit.replace({key: row[key] for key in keys}), 200)
        misses.append(abs(again.lambda_per_MPa - row["lambda_per_MPa"]) / again.lambda_error_per_MPa)
        misses.append(abs(again.fall_rate_um_s - row["fall_rate_um_s"]) / again.fall_rate_error_um_s)
    report("  6 rows solved again, in stated errors", max(misses), "≤", 0.1)
