"""The time and memory that `reservoir inflows` takes on 15-minute readings, and their growth."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import Figure, command, timed


def write_readings(path: Path, years: int) -> None:
    times = np.arange("1985-01-01T00:00", f"{1985 + years}-01-01T00:00", 15, dtype="datetime64[m]")
    flows = np.exp(
        3 + np.sin(np.arange(times.size) / 5580) + np.random.default_rng(1).normal(0, 0.1, times.size)
    )
    rows = (f"{time},{flow:.2f}\n" for time, flow in zip(times.astype(str), flows, strict=True))
    path.write_text("Time,Flow (m3/s)\n" + "".join(rows).replace("T", " "))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, taken = Path(scratch), {}
        for years in (10, 35):
            write_readings(folder / "gauge.csv", years)
            taken[years] = timed(partial(command, folder, "inflows", "gauge.csv"), 3, warm=False)
    seconds, megabytes = taken[35]
    yield Figure("`reservoir inflows` on 35 years of 15-minute readings", seconds, "s", 10, 5)
    yield Figure("its memory", megabytes, "MB", 600)
    yield Figure("its time a row, over that of 10 years", seconds / taken[10][0] / 3.5, "times", 1.3)
