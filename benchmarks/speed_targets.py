"""What the parts of `speed.py` share: their yardsticks, and the report of a ratio against its target."""

import operator

import numpy as np

import fsi

from timing import best_seconds

SOLVE = "-m", "fsi", "solve", "lne-200-5", "--pressure", 200
UNIT = fsi.load("lne-200-5")
missed = []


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
