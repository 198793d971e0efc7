"""Timing on a noisy machine: things to compare are run in turns, and each keeps its best time."""

import os
import subprocess
import sys
import time


def best_seconds(*tasks, rounds):
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            started = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


# A child's peak memory starts from that of its parent, so a small parent stands between.
_PEAK = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True, capture_output=True); "
_PEAK += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"


def python(*words):
    """A task that runs Python in a new process, with the thread settings that a user has."""
    environment = {key: value for key, value in os.environ.items() if key != "OPENBLAS_NUM_THREADS"}
    command = [sys.executable, *map(str, words)]
    return lambda: subprocess.run(command, check=True, capture_output=True, env=environment).stdout


def peak_MB(*words):
    return int(python("-c", _PEAK, sys.executable, *words)()) / (2**20 if sys.platform == "darwin" else 2**10)
