"""The time and the memory that `fsi fall-rate` takes for a long log of positions."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import fsi

from timing import peak_MB

ROWS_OF_A_RUN, ROWS_OF_A_POINT = 2000, 20_000


def write_log(path, count, stamps):
    """Ten readings a second, with ten runs at each pressure."""
    random, row = np.random.default_rng(0), np.arange(count)
    pressure = 10 * 1.05 ** (row // ROWS_OF_A_POINT)
    fall = 1e-5 * pressure * (row % ROWS_OF_A_RUN)
    times = np.datetime64("2025-03-01T08:00") + row * np.timedelta64(100, "ms") if stamps else row / 10
    columns = {
        "Time" if stamps else "Time (s)": times,
        "Pressure (MPa)": random.normal(pressure, 0.002).round(3),
    }
    pd.DataFrame(columns | {"Position (mm)": random.normal(3 - fall, 0.001).round(4)}).to_csv(
        path, index=False
    )
    return path


def cpu_seconds(path):
    started = time.process_time()
    fsi.lab.fall_rate(path)
    return time.process_time() - started


def main():
    with tempfile.TemporaryDirectory() as folder:
        for stamps in False, True:
            logs = [write_log(Path(folder) / f"{count}.csv", count, stamps) for count in (100_000, 1_000_000)]
            short, long = np.min([list(map(cpu_seconds, logs)) for _ in range(3)], axis=0)
            memory = peak_MB("-m", "fsi", "fall-rate", logs[1])
            print(
                f"With {'time stamps' if stamps else 'seconds'}: a million rows take {long:.1f} s, which is "
                f"{long / short:.1f} times 100,000 rows (target: 11), and {memory:.0f} MB (target: 1000)",
                flush=True,
            )


if __name__ == "__main__":
    main()
