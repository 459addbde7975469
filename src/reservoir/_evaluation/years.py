"""The validation years as a table."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, empty_traces, simulate
from reservoir._model.site import Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import in_threads, kernel
from reservoir._util.threads import allowed_threads

_YEARS_A_BATCH, _BATCHES_A_THREAD = 25_000, 2


@kernel
def _fill_with_normals(rng: np.random.Generator, values: Floats) -> None:
    """Compiled, NumPy's generator gives the same numbers, and sooner."""
    for i in range(len(values)):
        values[i] = rng.standard_normal()


@lru_cache(maxsize=2)
def _years_and_steps(count: int) -> tuple[NDArray[np.int32], pa.Array]:
    years, steps = np.divmod(np.arange(count * MONTHS, dtype=np.int32), MONTHS)
    return years + 1, pa.array(steps.astype(np.int8) + 1)


def _table(first: int, traces: Traces) -> pa.Table:
    years, steps = _years_and_steps(len(traces.inflow))
    columns = {name: trace.ravel() for name, trace in traces._asdict().items()}
    return pa.table({"year": years + first, "step": steps, **columns})


def validation_batches(
    site: Site, rule: Rule | None, generator: Generator, seed: int, first: int, count: int
) -> Iterator[pa.Table]:
    """Years `first + 1` onwards, each from the initial storage. With no rule, one empty table."""
    if rule is None:
        yield _table(first, empty_traces(0, MONTHS))
        return

    def batch(start: int) -> pa.Table:
        size = min(_YEARS_A_BATCH, first + count - start)
        recalled = rule.selector.months_recalled
        years = generator.years(seed, Stream.VALIDATION, start, size, recalled, _fill_with_normals)
        return _table(start, simulate(site, rule, years.previous, years.inflow))

    starts, at_once = range(first, first + count, _YEARS_A_BATCH), _BATCHES_A_THREAD * allowed_threads()
    for begun in range(0, len(starts), at_once):
        yield from in_threads(batch, starts[begun : begun + at_once])
