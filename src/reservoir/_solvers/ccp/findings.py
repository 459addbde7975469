"""What a planner should know about a feasible chance-constrained design, as facts without wording."""

from collections.abc import Iterable, Iterator

import numpy as np

from reservoir._model.site import TOLERANCE
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.exact import supply_dam
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.requirements import HIGHEST_RELIABILITY, Requirements
from reservoir._solvers.ccp.sizing import solve
from reservoir._util.arrays import Bools, Floats
from reservoir._util.findings import Finding, finding
from reservoir._util.notes import Level
from reservoir._util.units import length, volume

# The share by which the head line may exceed the survey before it is remarked on.
_HEAD_ERROR = 0.02
# Likewise the share of net benefit and cost by which the thesis method may fall short.
_LOCAL_PEAK = 0.002
# And the share of the deficit that another design must save.
_WATER_FORGONE = 1e-3


def months_of(requirements: Requirements, steps: Iterable[int]) -> Finding:
    """`steps` count from 1."""
    return finding("months", steps=list(steps), first_month=requirements.first_month)


def _months(problem: SizingProblem, chosen: Bools) -> Finding:
    return months_of(problem.requirements, (np.flatnonzero(chosen) + 1).tolist())


def findings_on(problem: SizingProblem, design: Sizing) -> Iterator[Finding]:
    capacity, alpha, net_benefit = design.capacity, design.dead_storage_reliability, design.net_benefit
    if capacity is None or alpha is None or net_benefit is None:
        return
    releases, deficits = np.array(design.releases), np.array(design.deficits)
    if deficits.any():
        yield from _on_deficits(problem, deficits)
    yield from _on_capacity(problem, capacity, releases)
    if problem.promises_energy:
        if design.firm_energy:
            yield from _on_firm_energy(problem, alpha, design.firm_energy, releases)
        else:
            yield _why_no_energy(problem, alpha, releases)
        if net_benefit < 0 and not problem.requirements.existing:
            yield finding("negative_net_benefit")
    elif problem.site.has_plant:
        yield finding("no_energy_asked", existing=problem.requirements.existing)
    if design.method == "thesis":
        yield from _on_local_search(problem, net_benefit, design.firm_energy or 0.0)


def _on_deficits(problem: SizingProblem, deficits: Floats) -> Iterator[Finding]:
    site, total = problem.site, float(deficits.sum())
    short = {"months": _months(problem, deficits > 0), "total": volume(total)}
    capacity, least = supply_dam(problem)
    noise = TOLERANCE * float(site.targets.sum())
    if not problem.promises_energy or total - least <= max(noise, _WATER_FORGONE * total):
        small_outlet = (site.targets > site.max_release).any()
        yield finding("deficit_from_outlet" if small_outlet else "deficit_unavoidable", **short)
        return
    yield finding("deficit", **short)
    no_energy = finding("reliability_setting", name="firm_energy", asked=0)
    kind = "deficit_reducible" if least > noise else "deficit_avoidable"
    yield finding(kind, capacity=volume(capacity), least=volume(least), no_energy=no_energy)


def _on_capacity(problem: SizingProblem, capacity: float, releases: Floats) -> Iterator[Finding]:
    requirements, site = problem.requirements, problem.site
    asked = requirements.reliability
    dry_side = [level for level in (asked.dead_storage, asked.target, asked.carryover) if level]
    dry_side += [asked.firm_energy] if problem.promises_energy else []
    if dry_side:
        held = float((requirements.dry_storage(min(dry_side)) - releases.cumsum()).max())
        if held > capacity * (1 + TOLERANCE):
            yield finding(
                "capacity_overflows",
                Level.GRAVE,
                held=volume(held),
                capacity=volume(capacity),
                existing=requirements.existing,
            )
    elif releases.any():
        yield finding("releases_unchecked")
    if requirements.existing:
        return
    if capacity >= requirements.max_capacity * (1 - TOLERANCE):
        yield finding("largest_capacity")
    elif capacity <= requirements.smallest_dam * (1 + TOLERANCE):
        key = max(("initial_storage", "dead_storage", "min_storage"), key=vars(site).__getitem__)
        yield finding("smallest_capacity", key=f"dam.{key}")


def _on_firm_energy(
    problem: SizingProblem, alpha: float, firm_energy: float, releases: Floats
) -> Iterator[Finding]:
    site, asked = problem.site, problem.requirements.reliability
    if firm_energy >= site.max_energy.min() * (1 - TOLERANCE):
        yield finding("power_limit")
    binding = problem.energy(alpha, releases) <= firm_energy * (1 + TOLERANCE)
    if (full := binding & (releases - problem.bypass >= site.max_turbine_volume * (1 - TOLERANCE))).any():
        yield finding("turbine_limit", months=_months(problem, full))
    # A month loses energy if it either starts or ends under the dead storage.
    if alpha < (enough := min((1 + asked.firm_energy) / 2, HIGHEST_RELIABILITY)) - TOLERANCE:
        yield finding("energy_below_dead_storage", alpha=alpha, enough=enough)
    storage = (problem.dry_year[:-1] + problem.dry_year[1:]) / 2 - releases.cumsum() + releases / 2
    storage = storage.clip(site.dead_storage)
    excess = problem.head(storage) - site.head(storage)
    if (high := binding & (excess > _HEAD_ERROR * site.head(storage))).any():
        yield finding("head_overstated", excess=length(excess[high].max()), months=_months(problem, high))


def _why_no_energy(problem: SizingProblem, alpha: float, releases: Floats) -> Finding:
    existing = problem.requirements.existing
    if alpha == 0:
        return finding("no_energy_worthwhile", existing=existing)
    dry = releases == 0
    if (closed := problem.site.max_release == 0).any():
        return finding("no_energy_outlet_closed", months=_months(problem, closed), existing=existing)
    if (problem.energy(alpha, releases)[~dry] <= 0).any():
        return finding("no_energy_no_head", existing=existing)
    return finding("no_energy_no_water", months=_months(problem, dry), existing=existing)


def _on_local_search(problem: SizingProblem, net_benefit: float, firm_energy: float) -> Iterator[Finding]:
    best = solve(problem)
    assert best.net_benefit is not None
    assert best.capacity is not None
    cost = float(problem.valuation.cost(best.capacity))
    if problem.requirements.existing:
        if firm_energy < (1 - _LOCAL_PEAK) * (best.firm_energy or 0.0):
            yield finding("local_energy_optimum", firm_energy=best.firm_energy)
    elif best.net_benefit - net_benefit > _LOCAL_PEAK * (abs(best.net_benefit) + abs(cost)):
        yield finding("local_optimum", net_benefit=best.net_benefit, capacity=volume(best.capacity))
