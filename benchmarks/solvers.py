"""Each solver, warm. A programme's time includes drawing its training years and making its outcomes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Figure, sai_buri, timed
from reservoir._runs.models import Models
from reservoir._solvers.ccp.problem import problem_of
from reservoir._wording.ccp import size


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
        ("adaptive", "the adaptive search", 60, None, 1),
    ):
        yield Figure(work, timed(partial(models.policy, name), repeats)[0], "s", required, aim)
