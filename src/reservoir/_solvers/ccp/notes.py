"""What a planner should be told about a feasible design."""

from collections.abc import Iterator

import numpy as np

from reservoir._model.site import TOLERANCE
from reservoir._solvers.ccp.design import Design
from reservoir._solvers.ccp.exact import supply_dam
from reservoir._solvers.ccp.problem import Problem
from reservoir._solvers.ccp.requirements import HIGHEST_RELIABILITY
from reservoir._util.arrays import Bools, Floats
from reservoir._util.wording import listed, volume

# The share by which the head line may exceed the survey before it is remarked on.
_HEAD_ERROR = 0.02
# Likewise the share of net benefit and cost by which the thesis method may fall short.
_LOCAL_PEAK = 0.002
# And the share of the deficit that another design must save.
_WATER_FORGONE = 1e-3


def _months(problem: Problem, chosen: Bools) -> str:
    if chosen.all():
        return "every month"
    names = [problem.requirements.month(int(step) + 1) for step in np.flatnonzero(chosen)]
    return (
        names[0] if len(names) == 1 else "months " + listed([name.removeprefix("month ") for name in names])
    )


def _deficit_notes(problem: Problem, deficits: Floats) -> Iterator[str]:
    site, total = problem.site, float(deficits.sum())
    short = (
        f"The schedule is short of the target in {_months(problem, deficits > 0)} every year, by "
        f"{volume(total)} in all"
    )
    surrogate = "reliability.target only asks that the water be in store."
    capacity, least = supply_dam(problem)
    noise = TOLERANCE * float(site.targets.sum())
    if not problem.promises_energy or total - least <= max(noise, _WATER_FORGONE * total):
        outlet = "dam.max_release or " if (site.targets > site.max_release).any() else ""
        yield f"{short}, because {outlet}the other requirements allow no more. {surrogate}"
        return
    yield f"{short}. {surrogate}"
    outcome = f"be short by only {volume(least)}" if least > noise else "meet every target"
    yield (
        "The design gives up target water, on which net benefit sets no value. With reliability.firm_energy "
        f"0 the sizing puts water first: a dam of {volume(capacity)} would {outcome}."
    )


def water_notes(problem: Problem, capacity: float, releases: Floats, deficits: Floats) -> Iterator[str]:
    requirements, site = problem.requirements, problem.site
    asked = requirements.reliability
    if deficits.any():
        yield from _deficit_notes(problem, deficits)
    dry_side = [level for level in (asked.dead_storage, asked.target, asked.carryover) if level]
    dry_side += [asked.firm_energy] if problem.promises_energy else []
    if dry_side:
        held = float((requirements.dry_storage(min(dry_side)) - releases.cumsum()).max())
        if held > capacity * (1 + TOLERANCE):
            yield (
                f"Do not rely on this capacity: the schedule counts on holding {volume(held)} in a dry year, "
                f"and a dam of {volume(capacity)} would spill the difference. Only reliability.flood makes "
                "the sizing provide that room; set it to 0.5 or more."
            )
    elif releases.any():
        yield "No reliability limits the releases, so nothing checks that the river can supply them."
    if capacity >= requirements.max_capacity * (1 - TOLERANCE):
        yield "The capacity is at dam.max_capacity, so the site limits the design."
    elif capacity <= requirements.smallest_dam * (1 + TOLERANCE):
        key = max(("initial_storage", "dead_storage", "min_storage"), key=vars(site).__getitem__)
        yield f"The capacity is the least that holds dam.{key}."


def energy_notes(
    problem: Problem, alpha: float, firm_energy: float, releases: Floats, net_benefit: float
) -> Iterator[str]:
    site, asked = problem.site, problem.requirements.reliability
    if not site.has_plant:
        return
    if not problem.promises_energy:
        yield (
            "No firm energy is promised, because reliability.firm_energy is 0. The design is the smallest "
            "dam with the least deficits."
        )
    elif firm_energy == 0:
        yield (
            f"Firm energy is zero: {_why_no_energy(problem, alpha, releases)}. The design is just the "
            "cheapest dam that meets the reliabilities."
        )
    else:
        if firm_energy >= site.max_energy.min() * (1 - TOLERANCE):
            yield "plant.max_power limits the firm energy."
        binding = problem.energy(alpha, releases) <= firm_energy * (1 + TOLERANCE)
        if (full := binding & (releases >= site.max_turbine_volume * (1 - TOLERANCE))).any():
            yield f"plant.max_flow limits the firm energy in {_months(problem, full)}."
        # A month loses energy if it either starts or ends under the dead storage.
        if alpha < (enough := min((1 + asked.firm_energy) / 2, HIGHEST_RELIABILITY)) - TOLERANCE:
            yield (
                f"The firm energy may be overstated: the lake stays above the dead storage with a chance of "
                f"only {alpha:.3f}, and makes no energy below it. Raise reliability.dead_storage to "
                f"{enough:g} to keep reliability.firm_energy."
            )
        storage = (problem.dry_year[:-1] + problem.dry_year[1:]) / 2 - releases.cumsum() + releases / 2
        storage = storage.clip(site.dead_storage)
        excess = problem.head(storage) - site.head(storage)
        if (high := binding & (excess > _HEAD_ERROR * site.head(storage))).any():
            yield (
                f"The firm energy may be overstated: in a dry year the straight head line is up to "
                f"{excess[high].max():.2f} m above the surveyed head in {_months(problem, high)}."
            )
    if net_benefit < 0 and problem.promises_energy:
        yield "Net benefit is below zero: firm energy does not pay for the dam. Water supply is not valued."


def local_peak_notes(problem: Problem, local: Design, best: Design) -> Iterator[str]:
    if local.net_benefit is None or best.net_benefit is None or best.capacity is None:
        return
    cost = float(problem.valuation.cost(best.capacity))
    if best.net_benefit - local.net_benefit > _LOCAL_PEAK * (abs(best.net_benefit) + abs(cost)):
        yield (
            "The thesis's search is local and stopped short of the best design: ccp.method exact finds a net "
            f"benefit of {best.net_benefit:.6g} with a dam of {volume(best.capacity)}."
        )


def _why_no_energy(problem: Problem, alpha: float, releases: Floats) -> str:
    if alpha == 0:
        return "none is worth the dam that it needs, and reliability.dead_storage is 0"
    dry = releases == 0
    if (closed := problem.site.max_release == 0).any():
        return f"dam.max_release allows no release in {_months(problem, closed)}"
    if (problem.energy(alpha, releases)[~dry] <= 0).any():
        return "a dry year leaves no head on the turbines"
    return "the targets and the reliabilities leave no water to spare, and nothing is released in " + _months(
        problem, dry
    )
