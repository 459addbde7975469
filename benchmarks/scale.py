"""Ten times the work should take at most ten times as long, and more years no more memory."""

import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks.timing import FLAT_BROOK, SAI_BURI, Figure, command, sai_buri, timed
from reservoir._inflows.generators.generator import Stream
from reservoir._runs.models import Models

# The kernel's limit on each process's writable memory.
_CAP = ("prlimit", f"--data={2 * 10**9}") if shutil.which("prlimit") else ()


def _build(
    study: Path, changes: dict[str, Any], *options: str, prefix: tuple[str, ...] = ()
) -> tuple[float, float]:
    """Seconds and megabytes of a build from nothing."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "changes.yaml").write_text(yaml.safe_dump(changes))
        arguments = ("run", study, "--configfile", "changes.yaml", "--cores", 2, *options)
        return timed(partial(command, folder, *arguments, prefix=prefix), 1, warm=False)


def _growth(work: str, small: float, large: float) -> Figure:
    return Figure(work, large / small, "times as long", 10, None, f"{small:.1f} s, then {large:.1f} s")


def _record_build(years: int) -> float:
    inflow = Models(sai_buri()).generator.runs(1, Stream.LONG_RUN, 1, years).inflow.ravel() / 16
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as record:
        rows = (f"{1300 + month // 12},{month % 12 + 1},{value:.4f}\n" for month, value in enumerate(inflow))
        record.writelines(["year,month,inflow\n", *rows])
        record.flush()
        changes = {
            "inflow": {"record": {"path": record.name}},
            "policies": ["markov"],
            "operation": {"capacity": 120},
        }
        return _build(FLAT_BROOK, changes)[0]


def _sweep(points: int) -> float:
    values = {
        "reliability.carryover": np.linspace(0.7, 0.95, 25).tolist(),
        "dam.initial_storage": np.linspace(200, 669, points // 25).tolist(),
    }
    return _build(SAI_BURI, {"sweep": {"values": values}}, "results/sai-buri/sweep.parquet")[0]


def measure() -> Iterator[Figure]:
    (short, few), (long, many) = (
        _build(SAI_BURI, {"policies": ["markov"], "simulation": {"years": years}}, prefix=_CAP)
        for years in (10**6, 10**7)
    )
    yield _growth("1 million simulated years, then 10 million", short, long)
    detail = f"{few:.0f} MB at 1 million; {'under a 2 GB cap' if _CAP else 'no cap, for want of prlimit'}"
    yield Figure("largest process at 10 million years", many, "MB", 2000, None, detail)
    yield _growth("a record of 70 years, then 700", _record_build(70), _record_build(700))
    small, large = _sweep(500), _sweep(5000)
    yield Figure("a sweep of 500 designs", small, "s", 30)
    yield _growth("a sweep of 500 designs, then 5000", small, large)
