"""A table of releases as an operator reads it."""

import csv
import io
from itertools import pairwise

import numpy as np

from reservoir._model.rule import Classes, Selector, first_rows
from reservoir._model.solved import SolvedPolicy
from reservoir._util.calendar import MONTH_NAMES, calendar_months
from reservoir._util.units import METRIC, UNCHANGED, VOLUME, Quantity, Units
from reservoir._util.wording import formatted
from reservoir._wording.reader import Reader
from reservoir._wording.sentences import worded

_SIGNALS = {
    "inflow_so_far": ("inflow so far this year", VOLUME),
    "last_inflow": ("last month's inflow", VOLUME),
    "wetness": ("wetness index", UNCHANGED),
}


def conditions(selector: Selector, step: int, units: Units = METRIC) -> dict[int, str]:
    """The states that an operator is shown, in words. A tree has too many, so three stand for the rest."""
    if selector.counts[step] == 1:
        return {0: "always"}
    if isinstance(selector, Classes):
        signal, dimension = _SIGNALS[selector.signal]
        edges = [formatted(".5g", edge / units.size(dimension)) for edge in selector.edges[step]]
        ranges = [
            f"up to {edges[0]}",
            *(f"over {low} up to {high}" for low, high in pairwise(edges)),
            f"over {edges[-1]}",
        ]
        return {
            state: f"{signal} {text} {units.label(dimension)}".rstrip() for state, text in enumerate(ranges)
        }
    shown = {}
    for label, share in (("dry", 0.2), ("middling", 0.5), ("wet", 0.8)):
        node, total = 0, 0.0
        for stage in selector.inflow[: step // selector.months_a_decision]:
            totals = stage[node].sum(axis=1)
            outcome = int(np.argsort(totals)[int(share * len(totals))])
            node, total = node * len(totals) + outcome, total + totals[outcome]
        shown[node] = f"a {label} branch: {Quantity(total, VOLUME, units):.5g} in earlier stages"
    return shown


def operator_csv(policy: SolvedPolicy, first_month: int, units: Units = METRIC) -> str:
    """A row for each month and state of the river, a column for each storage, and the release."""
    unit, size = units.label(VOLUME), units.size(VOLUME)
    text = io.StringIO()
    writer = csv.writer(text)
    if (rule := policy.rule) is None:
        writer.writerows([["no rule"], [worded(policy.reason, Reader(units))]])
        return text.getvalue()
    when = "month" if rule.selector.months_a_decision == 1 else "stage"
    storages = (f"{storage / size:.5g} {unit}" for storage in rule.storages)
    headings = [f"release at {storage} in store as the {when} starts" for storage in storages]
    writer.writerow(["step", "month", "when", *headings])
    months, firsts = calendar_months(first_month), first_rows(rule.selector)
    for step, month in enumerate(months):
        for state, condition in conditions(rule.selector, step, units).items():
            plans = (f"{plan / size:.6g}" for plan in rule.releases[firsts[step] + state])
            writer.writerow([step + 1, MONTH_NAMES[month - 1], condition, *plans])
    return text.getvalue()
