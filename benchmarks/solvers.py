"""Each solver, warm. A programme's time includes drawing its training years and making its outcomes."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import FLAT_BROOK, SAI_BURI, Figure, sai_buri, timed
from reservoir._runs.loading import load
from reservoir._runs.models import Models
from reservoir._solvers.ccp.answer import size
from reservoir._solvers.ccp.problem import problem_of


def _peak_megabytes(file: Path) -> float:
    Models(load([file])).policy("lifetime")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure() -> Iterator[Figure]:
    models = Models(sai_buri({"sdp.restricted.storages": 50}))
    (exact, design), (thesis, check) = (
        timed(lambda method=method: size(problem_of(models.study, models.cumulative), method), repeats)  # type: ignore[misc]
        for method, repeats in (("exact", 25), ("thesis", 3))
    )
    np.testing.assert_allclose(design.net_benefit or np.nan, check.net_benefit or 0, rtol=0.005)
    yield Figure("one chance-constrained design", 1e3 * exact, "ms", 50, 5)
    yield Figure("the same, over the `thesis` method", thesis / exact, "×", 20, None, f"{thesis:.2f} s")
    for name, work, required, aim, repeats in (
        ("restricted", "`restricted`, 50 × 50 × 50 × 50", 0.5, 0.1, 7),
        ("aggregated", "`aggregated`, 4 stages × 30 outcomes", 8, 2, 3),
    ):
        yield Figure(work, timed(partial(models.policy, name), repeats)[0], "s", required, aim)
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        peak = max(pool.apply(_peak_megabytes, (file,)) for file in (SAI_BURI, FLAT_BROOK))
    yield Figure(
        "memory for rule curves and their bound", peak, "MB", 1000, None, "in a process of their own"
    )
