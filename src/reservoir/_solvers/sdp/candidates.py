"""The releases that a programme may choose from at each month and storage."""

from collections.abc import Sequence

import numpy as np

from reservoir._model.paths import releases_for_energy
from reservoir._model.promises import Period, promises
from reservoir._model.site import TOLERANCE, Site
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# Inflows, as quantiles, at which a release is sized to just earn the firm energy.
FIRM_QUANTILES = (0.0, 0.08, 0.5)
WET_QUANTILE = 0.95
# A rule is read between storage nodes, where a release with no margin could fall just short.
_FIRM_MARGIN = 1.0005
# A lake is low if it holds fewer months of the least release for energy, and under half its first store.
_MONTHS_IN_HAND = 3


def firm_releases(site: Site, capacity: float, firm_energy: float, storages: int, inflow: Floats) -> Floats:
    """(steps, storages): the least release that earns the firm energy if `inflow` comes, or 0 if none can."""
    nodes = np.linspace(0, capacity, storages)
    months = [
        releases_for_energy(site, capacity, step, nodes, inflow[step], firm_energy) for step in range(MONTHS)
    ]
    plans, made = np.swapaxes(months, 0, 1)
    return np.where(made >= firm_energy * (1 - TOLERANCE), plans * _FIRM_MARGIN, 0.0)


def promised_releases(site: Site, capacity: float, firm_energy: float) -> Floats:
    """(promises, steps): the level that each promise on the release asks it to reach."""
    promised = promises(site, capacity, firm_energy).values()
    return np.array(
        [promise.level for promise in promised if promise.trace == "release" and not promise.ceiling]
    )


def candidate_releases(
    site: Site,
    capacity: float,
    firm_energy: float,
    storages: int,
    releases: int,
    quantiles: Floats,
    least_shares: Sequence[float] = (0.0, 0.0),
) -> Floats:
    """(steps, storages, candidates), rising. `quantiles` are of inflow: FIRM_QUANTILES, then WET_QUANTILE.

    Two thirds of the grid covers everyday releases evenly. The rest grows geometrically to all that a wet
    month could give, so one setting suits a pond and a lake that holds many years. None is below the
    first of `least_shares` of the target, or the second of the firm energy's release unless the lake is low.
    """
    *dry, wet = quantiles
    firm = [firm_releases(site, capacity, firm_energy, storages, inflow) for inflow in dry]
    targets = np.broadcast_to(site.targets[:, np.newaxis], firm[0].shape)
    nodes = np.linspace(0, capacity, storages)
    most = nodes - site.min_storage + np.maximum(wet, 0)[:, np.newaxis]
    most = np.minimum(np.maximum(most, targets), site.max_release[:, np.newaxis]).clip(min=0)
    need = np.maximum(np.maximum(site.targets, firm[-1][:, storages // 2]), np.abs(dry[-1]).mean())
    fine = max(2, 2 * releases // 3)
    everyday = np.minimum(np.maximum(2 * need[:, np.newaxis], most * 0.02), most * fine / releases)
    growth = np.divide(most, everyday, out=np.ones_like(most), where=everyday > 0)
    grid = [
        everyday[..., np.newaxis] * np.linspace(0, 1, fine),
        everyday[..., np.newaxis] * growth[..., np.newaxis] ** np.linspace(0, 1, releases - fine + 1)[1:],
        np.repeat(promised_releases(site, capacity, firm_energy).T[:, np.newaxis], storages, axis=1),
        np.stack(firm, axis=-1),
    ]
    for_energy, halfway = least_shares[1] * firm[-1], (site.initial_storage - site.dead_storage) / 2
    ample = nodes - site.dead_storage >= np.minimum(halfway, _MONTHS_IN_HAND * for_energy)
    least = np.maximum(least_shares[0] * targets, for_energy * ample)
    plans = np.maximum(np.concatenate(grid, axis=-1), least[..., np.newaxis])
    return np.sort(np.minimum(plans, site.max_release[:, np.newaxis, np.newaxis]))


def steady_plans(
    site: Site, capacity: float, firm_energy: float, nodes: Floats, step: int, inflow: Floats, count: int
) -> Floats:
    """(nodes, views, plans), rising: what the bound's rules may choose. `count` sets how fine the choice is.

    A responsive release has a view for each of the rising `inflow`s, and a planned one has one for all. A
    month's cost jumps where a promise is just kept, so those releases are offered, and rations between them.
    To release more than every promise needs helps only where the outlet is too small to leave a flood until
    it comes.
    """

    def some(strata: Floats, most: int) -> Floats:
        """The inflows that a release may be sized for."""
        if site.responsive:
            return inflow[:, np.newaxis]
        return strata[np.unique(np.linspace(0, len(strata) - 1, most).round().astype(int))][np.newaxis]

    start = nodes[:, np.newaxis, np.newaxis]
    kept = start - site.evaporation[step] * site.area(start).clip(min=0)
    dry, wet = some(inflow[: len(inflow) // 2 + 1], count), some(inflow, 2 * count)
    firm = np.zeros((len(nodes), len(dry), 1))
    if firm_energy:
        firm, _ = releases_for_energy(site, capacity, step, start, dry, firm_energy)
    # Outside these, a plan makes no difference.
    most = (kept + wet[:, -1:] - site.min_storage).clip(0, site.max_release[step])
    above_reserve = kept + wet - (capacity - site.flood_reserve[step])
    least = above_reserve.clip(0, most) if site.responsive else np.zeros_like(most)
    need = np.maximum(firm.max(axis=-1, keepdims=True), site.targets[step]).clip(least, most)
    shares = np.linspace(0, 1, count + 1)
    plans = [firm, least + shares[:-1] * (need - least)]
    for promise in promises(site, capacity, firm_energy).values():
        level = promise.level[step]
        if promise.trace == "release":
            plans.append(np.full(1, level))
        elif not promise.scale[step] or promise.period is Period.YEAR_END:
            continue
        elif promise.trace == "energy" and firm_energy and level != firm_energy:
            plans.append(releases_for_energy(site, capacity, step, start, dry, level)[0])
        elif promise.trace == "storage_end" and promise.ceiling:
            plans.append(kept + wet - level)
        elif promise.trace == "storage_end" and level > site.min_storage:
            plans.append(np.minimum(kept + dry - level, need))
    if np.isfinite(site.max_release).any():
        plans.append(need + shares[1:] * (most - need))
    return np.sort(np.concatenate([np.clip(plan, least, most) for plan in plans], axis=-1))
