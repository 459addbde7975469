"""What a user waits for, beside earlier releases doing the same work on the same cores, by turns."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.timing import ROOT, Figure

_RELEASES = {"1.0": "22d08f4", "1.1": "7c6c284"}
_SEVEN = "policies=[ccp,standard,independent,restricted,aggregated,markov,adaptive]"
_REPEATS = 3
# Prints the median seconds of a call, once its kernels are loaded.
_TIMER = """import statistics, sys, time, reservoir
study = reservoir.load_study(sys.argv[1])
{setup}
seconds = []
for _ in range({calls} + 1):
    began = time.perf_counter()
    {call}
    seconds.append(time.perf_counter() - began)
print(statistics.median(seconds[1:]))"""


@cache
def _released_tree(release: str) -> Path:
    """Taken from the project's history, and installed in an environment of its own."""
    tree = ROOT / ".venv" / f"release-{_RELEASES[release]}"
    if not tree.exists():
        archive = subprocess.run(
            ["git", "archive", _RELEASES[release]], cwd=ROOT, check=True, capture_output=True
        )
        tree.mkdir()
        subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
    subprocess.run(["make", "setup"], cwd=tree, check=True, capture_output=True)
    return tree


@dataclass(frozen=True)
class _Version:
    """One version of the program, with a working folder and a cache of kernels that start empty."""

    tree: Path
    python: Path | str
    folder: Path

    @property
    def sai_buri(self) -> Path:
        return self.tree / "config" / "config.yaml"

    def call(self, *arguments: object) -> str:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.folder / "kernels")}
        words = [str(word) for word in (self.python, "-P", *arguments)]
        done = subprocess.run(words, cwd=self.folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout

    def forget_kernels(self) -> None:
        shutil.rmtree(self.folder / "kernels", ignore_errors=True)

    def run(self, study: Path | str, *settings: str, afresh: bool = True) -> float:
        for results in self.folder.rglob("results") if afresh else ():
            shutil.rmtree(results)
        began = perf_counter()
        self.call(
            "-m", "reservoir", "run", study, "--cores", 2, *(["--config", *settings] if settings else [])
        )
        return perf_counter() - began

    def seconds_of(self, call: str, calls: int, setup: str = "") -> float:
        return float(self.call("-c", _TIMER.format(setup=setup, call=call, calls=calls), self.sai_buri))


def _released(release: str, folder: str) -> _Version:
    return _Version(_released_tree(release), _released_tree(release) / ".venv/bin/python", Path(folder))


def _lifetime_design(versions: tuple[_Version, _Version], release: str) -> Figure:
    setup = f"study = study.replace({{'operation.release': {release!r}}})"
    call = "reservoir.solve_policy(study, 'lifetime')"
    turns = [[version.seconds_of(call, 1, setup) for version in versions] for _ in range(_REPEATS)]
    before, now = (median(seconds) for seconds in zip(*turns, strict=True))
    work = f"the lifetime design with {release} release, over release 1.1"
    return Figure(work, before / now, "×", 1, detail=f"{now:.3g} s against {before:.3g} s")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        released = _released("1.0", old)
        ours = _Version(ROOT, sys.executable, Path(new))
        for version in (released, ours):
            version.call("-m", "compileall", "-q", version.tree / "src")  # as installing a wheel does

        def beside(
            work: str, required: float, aim: float | None, timed: Callable[[_Version, int], float], turns: int
        ) -> Figure:
            pairs = [(timed(released, turn), timed(ours, turn)) for turn in range(turns)]
            before, now = (median(seconds) for seconds in zip(*pairs, strict=True))
            return Figure(work, before / now, "×", required, aim, f"{now:.3g} s against {before:.3g} s")

        def seven(one: _Version, turn: int) -> float:
            return one.run(one.sai_buri, _SEVEN)

        def changed(one: _Version, turn: int) -> float:
            return one.run(one.sai_buri, _SEVEN, f"reliability.target={0.81 + turn / 100:.2f}", afresh=False)

        def simulation(one: _Version, turn: int) -> float:
            solve = "policy = reservoir.solve_policy(study, 'markov')"
            return one.seconds_of("reservoir.simulate(study, policy)", 15, solve)

        def design(one: _Version, turn: int) -> float:
            policy = "lifetime" if one is ours else "adaptive"
            return one.seconds_of(f"reservoir.solve_policy(study, {policy!r})", 1)

        def default(one: _Version, turn: int) -> float:
            return one.run(one.sai_buri)

        def first_run(one: _Version, turn: int) -> float:
            one.forget_kernels()
            return seven(one, turn)

        def starter(one: _Version, turn: int) -> float:
            one.call("-m", "reservoir", "init", f"starter-{turn}")
            one.forget_kernels()
            return one.run(f"starter-{turn}/study.yaml")

        yield beside("first run, with nothing compiled", 1.6, 2.5, first_run, _REPEATS)
        yield beside("rebuild of the seven released policies", 2, 3, seven, _REPEATS)
        yield beside("from a changed reliability to the new report", 2, 3, changed, _REPEATS)
        yield beside("`reservoir.simulate`", 3, 6, simulation, 3 * _REPEATS)
        yield beside("rule curves and their bound, over the adaptive search", 1 / 3, None, design, 1)
        yield beside("the default build, with `lifetime`", 1, 1.5, default, _REPEATS)
        yield beside("the starter's first report", 2, None, starter, _REPEATS)
        for release in ("planned", "responsive"):
            yield _lifetime_design((_released("1.1", old), ours), release)
