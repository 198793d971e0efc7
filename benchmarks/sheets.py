"""How the cost of reading sheets grows, as ratios taken in one run. It takes about three minutes.

python benchmarks/sheets.py [pieces] [loads] [log]
"""

import datetime
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import fsi
from fsi.lab.bench.loads import MOST_LOADS
from fsi.lab.readings.certificate import MOST_PIECES

from timing import peak_MB

missed = []


def report(what, value, limit, detail=""):
    if value > limit:
        missed.append(what)
    print(
        f"{what:60} {value:7.3g}  ≤ {limit:<5g} {'MISSED' if value > limit else 'ok':6} {detail}", flush=True
    )


def best_cpu_seconds(*tasks, rounds=3):
    best = [np.inf] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            started = time.process_time()
            task()
            best[index] = min(best[index], time.process_time() - started)
    return best


def setup_with(count, correlation):
    pieces = {
        "Piece": [f"M{number}" for number in range(count)],
        "Mass (kg)": 1 + 1e-6 * np.arange(count),
        "u(mass) (mg)": [1] * count,
        "Density (kg/m³)": [7920] * count,
        "u(density) (kg/m³)": [20] * count,
    }
    balance = {"area_zero_mm2": "50±1e-4", "lambda_per_MPa": "8e-7±4e-8", "expansion_per_C": 9e-6}
    balance |= {"mass_set": pieces, "mass_correlation": correlation}
    return {"gravity_m_s2": 9.81, "air_density_kg_m3": "1.2±0.01", "balance": balance}


def loads_of(rows, among):
    """Each load has ten neighbouring pieces, of the first `among` of the set."""
    firsts = np.arange(rows) % (among - 9)
    return {"pieces": [f"M{first}-M{first + 9}" for first in firsts], "temperature_C": [20.1] * rows}


def pieces():
    for correlation in 0, 0.5, 1:
        sets = (setup_with(count, correlation) for count in (MOST_PIECES // 10, MOST_PIECES))
        few, many = best_cpu_seconds(*(partial(fsi.lab.pressures, loads_of(50, 20), setup) for setup in sets))
        what = f"Ten times the pieces, on 50 loads, at a correlation of {correlation}"
        report(what, many / few, 2, f"{few:.3f} s and {many:.3f} s")


def loads():
    for among, correlation in (50, 1), (50, 0.5), (MOST_PIECES, 0.5):
        setup = setup_with(among, correlation)
        tasks = (
            partial(fsi.lab.pressures, loads_of(rows, among), setup)
            for rows in (MOST_LOADS // 10, MOST_LOADS)
        )
        few, many = best_cpu_seconds(*tasks, rounds=1)
        what = f"Ten times the loads, of {among} pieces at a correlation of {correlation}"
        report(what, many / few, 15, f"{many:.1f} s for the limit of {MOST_LOADS:,} loads")


def log():
    start = datetime.datetime(2024, 3, 1)
    clocks = {"seconds": str, "time stamps": lambda second: str(start + datetime.timedelta(seconds=second))}
    for name, clock in clocks.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{rows}.csv") for rows in (100_000, 1_000_000)]
            for path in paths:
                rows = (f"{clock(s)},{1 - 1e-4 * (s % 5000):.5f},20.00\n" for s in range(int(path.stem)))
                path.write_text("Time (s),Position (mm),Pressure (MPa)\n" + "".join(rows))
            few, many = best_cpu_seconds(*(partial(fsi.lab.fall_rate, path) for path in paths), rounds=2)
            report(
                f"A log of ten times the rows, with {name}", many / few, 11, f"{few:.2f} s and {many:.2f} s"
            )
            report(
                f"The memory for a million rows with {name}, in MB",
                peak_MB("-m", "fsi", "fall-rate", paths[1]),
                1000,
            )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["pieces", "loads", "log"]:
        {"pieces": pieces, "loads": loads, "log": log}[part]()
    sys.exit(bool(missed))
