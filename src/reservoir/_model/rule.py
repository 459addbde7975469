"""A release rule: a table of planned releases by row and storage, and a way to pick each month's row.

The row depends only on inflows already seen, so no rule can look ahead.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from reservoir._model.wetness import Wetness
from reservoir._util.arrays import Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, routine

Signal = Literal["nothing", "inflow_so_far", "last_inflow", "wetness"]
_YEARS_A_ROW, _EDGES_A_PASS = 16, 3
ROW = np.int32  # a simulation holds one for every month, and the time goes in moving them
_FROM_ZERO = np.zeros(MONTHS, dtype=ROW)


def signal_of(signal: Signal, previous: Floats, inflow: Floats) -> Floats:
    """What is known as each month begins, for years of `inflow` that follow a month of `previous`."""
    if signal == "last_inflow":
        known = np.roll(inflow, 1)
        known[:, 0] = previous
        return known
    known = np.zeros_like(inflow)
    if signal == "inflow_so_far":
        np.cumsum(inflow[:, :-1], axis=1, out=known[:, 1:])
    return known


def classify(edges: Floats, values: Floats | float) -> Ints:
    """A value on an edge belongs to the class below, which keeps dry months in a class of their own."""
    return np.searchsorted(edges, values, side="left")


@routine
def _count_edges_below(edges: Floats, firsts: Ints, values: Floats, counts: Ints) -> None:
    for i in range(len(values)):
        counts[i] = firsts[i]
    for first in range(0, len(edges), _EDGES_A_PASS):
        for i in range(len(values)):
            below = 0
            for edge in range(_EDGES_A_PASS):
                below += values[i] > edges[np.uint64(first + edge), i]
            counts[i] += below


@kernel
def _classify_years(edges: Floats, firsts: Ints, values: Floats) -> Ints:
    """`classify` on a flat run of years, counting from `firsts`. A row of `edges` spans a few years.

    Trying every edge with vector instructions is several times faster than a search for each value.
    """
    classes = np.empty(len(values), dtype=firsts.dtype)
    for first in range(0, len(values), len(firsts)):
        _count_edges_below(edges, firsts, values[first : first + len(firsts)], classes[first:])
    return classes


@dataclass(frozen=True)
class Classes:
    """A row for each month and class of a signal."""

    signal: Signal = "nothing"
    edges: tuple[Floats, ...] = (np.empty(0),) * MONTHS
    wetness: Wetness | None = None  # for the signal of that name
    months_a_decision = 1

    @property
    def months_recalled(self) -> int:
        """How many months before the year its rows depend on."""
        return MONTHS if self.wetness else 1

    @property
    def counts(self) -> Ints:
        return np.array([len(edges) + 1 for edges in self.edges])

    @cached_property
    def _tiled_edges(self) -> Floats:
        edges = np.full((-(-max(map(len, self.edges)) // _EDGES_A_PASS) * _EDGES_A_PASS, MONTHS), np.inf)
        for step, month in enumerate(self.edges):
            edges[: len(month), step] = month
        return np.tile(edges, _YEARS_A_ROW)

    def states(self, previous: Floats, inflow: Floats, firsts: Ints = _FROM_ZERO) -> Ints:
        """For years of `inflow`, each after its `previous`: (years,), or (years, 12) for the wetness.

        Each month's are numbered from its entry of `firsts`.
        """
        if self.signal == "nothing":
            return np.tile(firsts, (len(inflow), 1))
        known = (
            self.wetness.of(previous, inflow) if self.wetness else signal_of(self.signal, previous, inflow)
        )
        flat = np.ascontiguousarray(known, dtype=float).ravel()
        states = _classify_years(self._tiled_edges, np.tile(firsts, _YEARS_A_ROW), flat)
        return states.reshape(inflow.shape)


@kernel
def _nearest_children(branches: Floats, nodes: Ints, inflow: Floats) -> Ints:
    outcomes = branches.shape[1]
    children = np.empty_like(nodes)
    for path in range(len(nodes)):
        least = np.inf
        for outcome in range(outcomes):
            distance = 0.0
            for month in range(inflow.shape[1]):
                distance += (branches[nodes[path], outcome, month] - inflow[path, month]) ** 2
            if distance < least:
                least, children[path] = distance, nodes[path] * outcomes + outcome
    return children


@dataclass(frozen=True)
class Branches:
    """A row for each month and node of a scenario tree, followed by the nearest branch (section 6.4.2)."""

    inflow: tuple[Floats, ...]  # (nodes, outcomes, months) for every stage but the last
    months_recalled = 1

    @property
    def months_a_decision(self) -> int:
        return MONTHS // (len(self.inflow) + 1)

    @property
    def counts(self) -> Ints:
        nodes = [1, *(stage.shape[0] * stage.shape[1] for stage in self.inflow)]
        return np.repeat(nodes, self.months_a_decision)

    def states(self, previous: Floats, inflow: Floats, firsts: Ints = _FROM_ZERO) -> Ints:
        months = self.months_a_decision
        nodes = [np.zeros(len(inflow), dtype=ROW)]
        for stage, branches in enumerate(self.inflow):
            seen = np.ascontiguousarray(inflow[:, stage * months : (stage + 1) * months])
            nodes.append(_nearest_children(branches, nodes[-1], seen))
        return np.repeat(np.column_stack(nodes), months, axis=1) + firsts


Selector = Classes | Branches


def first_rows(selector: Selector) -> Ints:
    """The row at which each month's states begin."""
    counts = selector.counts
    return (np.cumsum(counts) - counts).astype(ROW)


def rows_for(selector: Selector, previous: Floats, inflow: Floats) -> Ints:
    """Each month's row, for `inflow` of (paths, 12) or of unbroken (paths, years, 12).

    `previous` is the month before each path, or (paths, months) for more of them. A rule that recalls
    months that are not given is shown their medians.
    """
    runs, previous = inflow.reshape(len(inflow), -1, MONTHS), previous.reshape(len(inflow), -1)
    before: Floats
    if isinstance(selector, Classes) and selector.wetness:
        opening = selector.wetness.year_ending_with(previous)
        before = np.concatenate([opening[:, np.newaxis], runs[:, :-1]], axis=1).reshape(-1, MONTHS)
    else:
        before = np.column_stack([previous[:, -1], runs[:, :-1, -1]]).ravel()
    rows = selector.states(before, runs.reshape(-1, MONTHS), first_rows(selector))
    return rows.reshape(len(inflow), -1)


def states_after(classes: Classes, step: int, past: Floats, coming: Floats) -> Ints:
    """The class as `step` begins and after each `coming` month (paths, up to 12), for a rule's own signal.

    `past` are the months before `step`, oldest first. They reach back at least to the last one, and a rule
    that recalls earlier ones is shown their medians.
    """
    usual = classes.wetness.medians if classes.wetness else np.zeros(MONTHS)
    now, past = MONTHS + step, past[-(MONTHS + step) :]
    years = np.tile(usual, (len(coming), 3))
    years[:, now - len(past) : now], years[:, now : now + coming.shape[1]] = past, coming
    rows = rows_for(classes, years[:, :MONTHS], years[:, MONTHS:]) - np.tile(first_rows(classes), 2)
    return rows[:, step : step + coming.shape[1] + 1]


@dataclass(frozen=True)
class Curves:
    """Rule curves in MCM, with the zones from the highest down. `rule_curves.py` says how they are read."""

    top: Floats  # (steps,)
    below: Floats  # (zones, steps): a zone lies below its curve
    target: Floats  # (zones,): the share of the target that each zone releases
    firm_energy: Floats  # (zones,): and of the firm energy that it makes

    def to_dict(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Curves":
        arrays = {name: np.array(values, dtype=float) for name, values in stored.items()}
        return cls(**arrays | {"below": arrays["below"].reshape(-1, MONTHS)})


@dataclass(frozen=True)
class Rule:
    capacity: float
    firm_energy: float
    selector: Selector
    releases: Floats  # (rows, storages), read by straight lines between even storages from 0 to capacity
    curves: Curves | None = None  # if given, these are followed, and `releases` only shows them

    def __post_init__(self) -> None:
        # Compiled code finds its node by dividing by this, and checks no index.
        if not 0 < self.capacity < np.inf:
            raise ValueError(f"a rule needs a finite capacity above 0, not {self.capacity}")

    @property
    def storages(self) -> Floats:
        return np.linspace(0, self.capacity, self.releases.shape[1])


def fixed_schedule(capacity: float, firm_energy: float, releases: Floats) -> Rule:
    return Rule(capacity, firm_energy, Classes(), np.column_stack([releases, releases]))
