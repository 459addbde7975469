"""The validation years as a table."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.rule import Rule
from reservoir._model.simulator import Traces, empty_traces, simulate
from reservoir._model.site import Site
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import in_threads
from reservoir._util.threads import allowed_threads

_YEARS_A_BATCH, _BATCHES_A_THREAD = 10_000, 5


def _table(first: int, traces: Traces) -> pa.Table:
    count = len(traces.inflow)
    return pa.table(
        {
            "year": np.repeat(np.arange(first + 1, first + count + 1, dtype=np.int32), MONTHS),
            "step": np.tile(np.arange(1, MONTHS + 1, dtype=np.int8), count),
            **{name: trace.ravel() for name, trace in traces._asdict().items()},
        }
    )


def validation_batches(
    site: Site, rule: Rule | None, generator: Generator, seed: int, first: int, count: int
) -> Iterator[pa.Table]:
    """Years `first + 1` onwards, each from the initial storage. With no rule, one empty table."""
    if rule is None:
        yield _table(first, empty_traces(0, MONTHS))
        return

    def batch(start: int) -> pa.Table:
        size = min(_YEARS_A_BATCH, first + count - start)
        years = generator.years(seed, Stream.VALIDATION, start, size, rule.selector.months_recalled)
        # Arrow's allocator reuses its pages, and a first touch of new ones costs as much as simulating.
        memory = np.frombuffer(pa.allocate_buffer(len(Traces._fields) * years.inflow.nbytes))
        traces = Traces(*memory.reshape(-1, size, MONTHS))
        return _table(start, simulate(site, rule, years.previous, years.inflow, traces))

    starts, at_once = range(first, first + count, _YEARS_A_BATCH), _BATCHES_A_THREAD * allowed_threads()
    for begun in range(0, len(starts), at_once):
        yield from in_threads(batch, starts[begun : begun + at_once])
