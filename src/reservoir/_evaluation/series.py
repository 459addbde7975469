"""A rule run through inflows that the caller brings, however short."""

import numpy as np
import pyarrow as pa

from reservoir._evaluation.replay import History, replay_table, run_through
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.rule import Rule, rows_for
from reservoir._model.simulator import simulate_rows
from reservoir._model.site import Site
from reservoir._records.series import MonthlyRecord
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS


def _typical_year(generator: Generator) -> Floats:
    """Each month's median, which a rule is shown for a month that it looks back on and was not given."""
    return np.median(generator.years(0, Stream.FIT_CHECK, 0, 1000).inflow, axis=0)


def replay_of_record(
    site: Site, rule: Rule, generator: Generator, record: MonthlyRecord, first_month: int
) -> pa.Table:
    history = History(record, first_month)
    typical = None if len(set(record.month)) == MONTHS else _typical_year(generator)
    return replay_table(history, run_through(site, history, rule, history.rows(rule, typical)))


def replay_of_runs(
    site: Site, rule: Rule, generator: Generator, inflow: Floats, first_month: int
) -> pa.Table:
    """`inflow` is (runs, months) from the start of a planning year. `year` counts those years from 1."""
    runs, months = inflow.shape
    # A row depends only on earlier months, so what fills up the last year changes nothing.
    years = np.pad(inflow, [(0, 0), (0, -months % MONTHS)]).reshape(runs, -1, MONTHS)
    rows = rows_for(rule.selector, np.full(runs, _typical_year(generator)[-1]), years)[:, :months]
    traces = simulate_rows(site, rule, rows, inflow.copy(), site.initial_storage)  # the caller keeps its own
    run, elapsed = np.divmod(np.arange(inflow.size), months)
    labels = {
        "year": elapsed // MONTHS + 1,
        "month": (first_month - 1 + elapsed) % MONTHS + 1,
        "step": elapsed % MONTHS + 1,
        "run": run + 1,
    }
    return pa.table(labels | {name: trace.ravel() for name, trace in traces._asdict().items()})
