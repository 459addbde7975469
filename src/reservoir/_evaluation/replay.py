"""A rule run through the record, or a caller's inflows. After a gap it restarts from the initial storage."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from reservoir._evaluation.performance import performance
from reservoir._inflows.generators.generator import Generator, Stream
from reservoir._model.rule import Rule, rows_for
from reservoir._model.simulator import Traces, empty_traces, simulate_rows
from reservoir._model.site import Site
from reservoir._records.series import MonthlyRecord
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row


@dataclass(frozen=True)
class History:
    """The record, laid out for a rule."""

    record: MonthlyRecord
    first_month: int

    @cached_property
    def steps(self) -> Ints:
        return (self.record.month - self.first_month) % MONTHS

    @cached_property
    def stretches(self) -> list[Ints]:
        """Positions in the record, split at each gap."""
        serial = self.record.serial
        return np.split(np.arange(len(serial)), np.flatnonzero(np.diff(serial) > 1) + 1)

    @property
    def first_steps(self) -> list[int]:
        return [int(self.steps[part[0]]) for part in self.stretches]

    def rows(self, rule: Rule, typical: Floats | None = None) -> Ints:
        """A rule that looks back on a month that the record lacks is shown a `typical` one, or its median."""
        table = self.record.by_planning_year(self.first_month)
        typical = np.nanmedian(table, axis=0) if typical is None else typical
        filled = np.where(np.isnan(table), typical, table)
        return rows_for(rule.selector, typical[-1:], filled[np.newaxis])[0][~np.isnan(table).ravel()]


def run_through(site: Site, history: History, rule: Rule, rows: Ints) -> Traces:
    """Traces with one entry for each month of the record."""
    rows, inflow = rows[np.newaxis], history.record.inflow[np.newaxis]
    parts = [
        simulate_rows(site, rule, rows[:, part], inflow[:, part], site.initial_storage, first_step)
        for part, first_step in zip(history.stretches, history.first_steps, strict=True)
    ]
    return Traces(*np.concatenate(parts, axis=-1)[:, 0])


def replay_table(history: History, traces: Traces | None) -> pa.Table:
    """`year` and `month` are the calendar's. `run` counts up at each restart. Empty without traces."""
    record, lengths = history.record, [len(part) for part in history.stretches]
    run = np.repeat(np.arange(len(lengths)) + 1, lengths)
    labels = {"year": record.year, "month": record.month, "step": history.steps + 1, "run": run}
    if traces is None:
        traces = Traces(*(trace.ravel() for trace in empty_traces(0, 0)))
    return pa.table(
        {name: values[: len(traces.inflow)] for name, values in labels.items()} | traces._asdict()
    )


def replay_performance(site: Site, history: History, traces: Traces) -> Row:
    releases = [traces.release[part] for part in history.stretches]
    measures = performance(site, history.first_steps, releases, traces.spill, traces.energy)
    return measures | {"restarts": len(releases) - 1}


def traces_in(replay: pa.Table) -> Traces:
    return Traces(*(replay[name].to_numpy() for name in Traces._fields))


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
