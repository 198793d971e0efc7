"""Timing on a noisy machine: things to compare are run in turns, and each keeps its best time."""

import contextlib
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
    """A task that runs Python in a new process, with the threads and the cached bytecode that a user has."""
    environment = {
        key: value
        for key, value in os.environ.items()
        if key not in ("OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")
    }
    command = [sys.executable, *map(str, words)]
    return lambda: subprocess.run(command, check=True, capture_output=True, env=environment).stdout


def peak_MB(*words):
    return int(python("-c", _PEAK, sys.executable, *words)()) / (2**20 if sys.platform == "darwin" else 2**10)


def seconds_and_total_MB(*words):
    """Of a command with workers: its time, and the peak of all its processes' memory together."""
    import psutil

    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            peak = max(
                peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
            )
        time.sleep(0.2)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - started, peak / 2**20
