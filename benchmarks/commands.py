"""Whole commands, as a user waits for them, with the kernels already compiled."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.timing import SAI_BURI, Figure, command, timed


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        build = partial(command, folder, "run", SAI_BURI, "--cores", 8)
        seconds, megabytes = timed(partial(build, "--forceall"), 1)
        yield Figure("full rebuild of Sai Buri", seconds, "s", 100, 30)
        yield Figure("its largest process", megabytes, "MB", 1500)
        yield Figure("nothing to do", timed(build)[0], "s", 3, 1.5)
        yield Figure("`reservoir size`", timed(partial(command, folder, "size", SAI_BURI))[0], "s", 2, 1)
        advise = partial(command, folder, "advise", SAI_BURI, "--month", 5, "--storage", 600)
        yield Figure("`reservoir advise`", timed(advise, 3)[0], "s", 5)
        thesis_policies = ("--forceall", "--config", "policies=[ccp,independent,restricted,aggregated]")
        seconds, _ = timed(partial(build, *thesis_policies), 1, warm=False)
        yield Figure("rebuild with the thesis's four policies", seconds, "s", 45)
