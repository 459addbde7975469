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
        yield Figure("the largest process of a build", build(), "MB", 1500)
        yield Figure("nothing to do", timed(build)[0], "s", 3, 1.5)
        yield Figure("`reservoir size`", timed(partial(command, folder, "size", SAI_BURI))[0], "s", 2, 1)
        advise = partial(command, folder, "advise", SAI_BURI, "--month", 5, "--storage", 600)
        yield Figure("`reservoir advise`", timed(advise, 3)[0], "s", 5)
