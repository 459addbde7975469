"""The stated requirements as one vector of failure rates, with the margin that sampling needs."""

from dataclasses import dataclass

import numpy as np

from reservoir._inflows.generators.generator import SyntheticYears
from reservoir._model.physics import reservoir_of
from reservoir._model.promises import promises
from reservoir._model.rule import Rule
from reservoir._model.rule_curves import NO_ZONING
from reservoir._model.simulator import Traces, empty_traces, run_paths
from reservoir._model.site import TOLERANCE, Site
from reservoir._solvers.sdp.costs import PER_UNIT, free_charges
from reservoir._util.arrays import Bools, Floats, Ints
from reservoir._util.calendar import MONTHS
from reservoir._util.compiled import kernel, over_spans

# Entry `kind * 12 + step` is a month's promise. The last is the share of the targets' volume not delivered.
PROMISES = ("target", "firm_energy", "dead_storage", "flood", "carryover")
TARGET, FIRM_ENERGY, _, FLOOD, _ = range(len(PROMISES))
VOLUME = len(PROMISES) * MONTHS
CONFIRMATION_YEARS = 200_000
# The margin is this many standard errors of the gap between the confirming sample and a validation of the
# default length. Four keep the chance that any of some thirty binding promises slips near one in a thousand.
_ERRORS = 4.0
_GAP_VARIANCE = 1 / CONFIRMATION_YEARS + 1 / 100_000
_YEARS_AT_ONCE = 1000


@dataclass(frozen=True)
class Sample:
    inflow: Floats
    rows: Ints


@dataclass(frozen=True)
class Failures:
    rates: Floats
    volume_square: float  # mean square of a year's undelivered share


@kernel
def _count_failures(values: Floats, limit: Floats, sign: float, counts: Floats) -> None:
    for step in range(MONTHS):
        failed, bar = 0, sign * limit[step]
        for year in range(len(values)):
            failed += sign * values[year, step] < bar
        counts[step] += failed


@kernel
def _sum_shortfalls(release: Floats, targets: Floats, totals: Floats) -> None:
    for year in range(len(release)):
        total = 0.0
        for step in range(MONTHS):
            total += max(targets[step] - release[year, step], 0.0)
        totals[year] = total


def failures_of(site: Site, rule: Rule, sample: Sample, threads: int | None = None) -> Failures:
    """Simulates a few years at a time, so that their traces never leave the processor's cache."""
    reservoir, promised = reservoir_of(site, rule.capacity), promises(site, rule.capacity, rule.firm_energy)
    checks = [(promised[kind].trace, promised[kind].limit, promised[kind].ceiling) for kind in PROMISES]
    undelivered = np.empty(len(sample.inflow))

    def count(span: tuple[int, int]) -> Floats:
        counts, room = np.zeros((len(PROMISES), MONTHS)), empty_traces(_YEARS_AT_ONCE, MONTHS)
        for first in range(*span, _YEARS_AT_ONCE):
            years = slice(first, min(first + _YEARS_AT_ONCE, span[1]))
            rows, inflow = sample.rows[years], sample.inflow[years]
            traces = Traces(*(trace[: len(rows)] for trace in room))
            run_paths(
                reservoir, rule.releases, NO_ZONING, 1, rows, inflow, float(site.initial_storage), 0, traces
            )
            for (trace, limit, ceiling), row in zip(checks, counts, strict=True):
                _count_failures(getattr(traces, trace), limit, -1.0 if ceiling else 1.0, row)
            _sum_shortfalls(traces.release, site.targets, undelivered[years])
        return counts

    counts = np.sum(over_spans(count, len(undelivered), threads), axis=0)
    share = undelivered / (site.targets.sum() or 1)
    return Failures(np.append(counts / len(share), share.mean()), float(np.square(share).mean()))


def delivered_by(site: Site, schedule: Rule, years: SyntheticYears) -> float:
    """The share of the targets' volume that a fixed schedule delivers."""
    rows = np.tile(np.arange(MONTHS), (len(years.inflow), 1))
    return 1 - float(failures_of(site, schedule, Sample(years.inflow, rows)).rates[VOLUME])


@dataclass(frozen=True)
class Requirements:
    stated: Floats  # the failure rate that the study permits
    asked: Bools

    def allowed(self, failures: Failures) -> Floats:
        """The rate r that a search may show: r + errors·√(r·size·gap variance) is the stated rate.

        `size` is how large one failure is: a whole year for a promise, and a share of one for the volume.
        """
        size = 1 - self.stated
        shortfall = failures.rates[VOLUME]
        size[VOLUME] = max(failures.volume_square / shortfall - shortfall, 0) if shortfall > 0 else 0
        half = _ERRORS * np.sqrt(size * _GAP_VARIANCE) / 2
        return (np.sqrt(half**2 + self.stated) - half) ** 2


def unpriced(site: Site, capacity: float, firm_energy: float) -> Floats:
    promised = promises(site, capacity, firm_energy)
    return free_charges([promised[kind] for kind in PROMISES])


def requirements_of(site: Site, reliability: dict[str, float], target_volume: float) -> Requirements:
    # A flood reserve of nothing, a target of nothing and the like cannot fail.
    can_fail = unpriced(site, 1.0, float(site.has_plant))[..., PER_UNIT].T != 0
    required = np.repeat([reliability[kind] for kind in PROMISES], MONTHS)
    required = np.append(required, target_volume * (1 - TOLERANCE))
    return Requirements(1 - required, np.append(can_fail, site.targets.any()) & (required > 0))
