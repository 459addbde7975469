"""Clocks, and figures held against what they must reach."""

import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

from reservoir._runs.loading import load
from reservoir._runs.study import Study

ROOT = Path(__file__).parents[1]
SAI_BURI, FLAT_BROOK = ROOT / "config" / "config.yaml", ROOT / "config" / "flat_brook.yaml"
Result = TypeVar("Result")
# A child's peak memory starts at its parent's, so a small process stands between.
_WATCHER = """import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)"""


def sai_buri(changes: Mapping[str, Any] | None = None) -> Study:
    return load([SAI_BURI], changes)


def timed(work: Callable[[], Result], repeats: int = 5, warm: bool = True) -> tuple[float, Result]:
    """Median wall seconds. A first run, not counted, leaves compiling out of it."""
    if warm:
        work()
    seconds = []
    for _ in range(repeats):
        began = perf_counter()
        result = work()
        seconds.append(perf_counter() - began)
    return median(seconds), result


def command(folder: Path, *arguments: object, prefix: tuple[str, ...] = ()) -> float:
    """Run `reservoir`, and return the megabytes resident in its largest process."""
    words = [*prefix, sys.executable, "-m", "reservoir", *map(str, arguments)]
    done = subprocess.run(
        [sys.executable, "-S", "-c", _WATCHER, *words], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return float(done.stdout.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3)


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str  # "×" is a speed-up, where more is better
    required: float
    aim: float | None = None
    detail: str = ""

    def _reaches(self, bar: float) -> bool:
        return self.value >= bar if self.unit == "×" else self.value <= bar

    @property
    def passes(self) -> bool:
        return self._reaches(self.required)

    def __str__(self) -> str:
        def bar(value: float | None) -> str:
            return (
                "" if value is None else f"{value:g} {self.unit}{'' if self._reaches(value) else ' (missed)'}"
            )

        value = f"{self.value:.3g}" if self.value < 100 else f"{self.value:.0f}"
        return (
            f"| {self.work} | {value} {self.unit} | {bar(self.required)} | {bar(self.aim)} | {self.detail} |"
        )
