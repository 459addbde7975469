"""The month, its cost and the recursion in plain NumPy, straight from the thesis: the tests' reference."""

import numpy as np

from reservoir._model.site import Curve, RankedDemand, Site


def toy_site(**changes):
    settings = {
        "initial_storage": 4.0,
        "dead_storage": 2.0,
        "min_storage": 0.0,
        "flood_reserve": np.full(12, 2.0),
        "targets": np.array([1, 2, 1, 0, 2, 1, 1, 2, 1, 1, 0, 2.0]),
        "max_release": np.full(12, np.inf),
        "evaporation": np.zeros(12),
        "area": Curve.line(0, 0),
        "head": Curve.line(10, 0.5),
        "energy_factor": 2.0,
        "max_turbine_volume": np.full(12, np.inf),
        "max_energy": np.full(12, np.inf),
    }
    return Site(**settings | changes)


def surveyed_site(**changes):
    """Every feature of the true physics at once."""
    storages = np.array([0, 1, 3, 4, 8.0])
    settings = {
        "min_storage": 0.5,
        "max_release": np.full(12, 4.5),
        "evaporation": np.linspace(-0.05, 0.3, 12),
        "area": Curve(storages, np.array([0, 0.5, 1, 1.1, 2])),
        "head": Curve(storages, np.array([1, 7, 11, 12, 14.0])),
        "max_turbine_volume": np.full(12, 3.0),
        "max_energy": np.full(12, 75.0),
    }
    return toy_site(**settings | changes)


def working_site(**changes):
    """A surveyed site with a tailwater rating curve and three demands, of which two bypass the turbines."""
    volumes = np.array([np.full(12, 0.3), np.full(12, 0.4), np.arange(12) % 3 * 0.5])
    demands = tuple(
        RankedDemand(name, volume, first, 0.9, name == "fish")
        for name, volume, first in zip(
            ("town", "fish", "farms"), volumes, volumes.cumsum(axis=0) - volumes, strict=True
        )
    )
    rise = Curve(np.array([0, 0.5, 4]), np.array([0, 0.4, 1]))
    settings = {"demands": demands, "targets": volumes.sum(axis=0), "tailwater_rise": rise}
    return surveyed_site(**settings | changes)


def withdrawn(site, step, release):
    total = 0
    for demand in site.demands:
        served = np.minimum(release, demand.volume[step])
        release, total = release - served, total + served * (not demand.turbined)
    return total


def energy(site, step, release, start, end, spill=0):
    """Equations 4.7 to 4.14."""
    dead, release = site.dead_storage, release - withdrawn(site, step, release)
    y = np.maximum(dead - start, 0) + np.maximum(dead - end, 0)
    h = np.maximum(start - dead, 0) + np.maximum(end - dead, 0)
    z = (start >= dead) | (end >= dead - 1e-13)
    turbined = np.clip(release + spill * site.responsive - y, 0, site.max_turbine_volume[step])
    head = site.head((2 * dead + h) / 2)
    if site.tailwater_rise:
        head = head - site.tailwater_rise((release + spill) * site.flow_per_mcm[step])
    return z * np.minimum(site.energy_factor * turbined * np.maximum(head, 0), site.max_energy[step])


def held(site, step, start, inflow):
    return np.maximum(np.maximum(start + inflow, 0) - site.evaporation[step] * site.area(start), 0)


def month(site, capacity, step, start, plan, inflow):
    """(release, closing storage, energy)."""
    water = held(site, step, start, inflow)
    if site.responsive:
        plan = np.maximum(plan, water - (capacity - site.flood_reserve[step]))
    release = np.clip(water - site.min_storage, 0, np.minimum(plan, site.max_release[step]))
    end = np.minimum(water - release, capacity)
    return release, end, energy(site, step, release, start, end, water - release - end)


def curve_plan(site, capacity, firm_energy, curves, step, start, inflow):
    """The release for energy is found by bisection: the least that makes enough, or fills the turbines."""
    inside = np.flatnonzero(curves.below[:, step] > start)
    a, b = (curves.target[inside[-1]], curves.firm_energy[inside[-1]]) if len(inside) else (1, 1)
    seen = inflow if site.responsive else 0
    water = held(site, step, start, seen)
    low = max(a * site.targets[step], (water if site.responsive else start) - curves.top[step])
    high, full = max(low, water - site.dead_storage), site.max_turbine_volume[step]
    for _ in range(30):
        middle = (low + high) / 2
        turbined = middle - withdrawn(site, step, middle) - max(site.dead_storage - start, 0)
        made = month(site, capacity, step, start, middle, seen)[2]
        low, high = (low, middle) if made >= b * firm_energy or turbined >= full else (middle, high)
    return high


def cost(site, capacity, firm_energy, penalties, reward, step, release, end, made):
    def share(amount, of):
        return np.maximum(amount, 0) / of if of else 0 * amount

    closing = step == 11
    deviations = {
        "target": share(site.targets[step] - release, site.targets[step]),
        "firm_energy": share(firm_energy - made, firm_energy),
        "dead_storage": share(site.dead_storage - end, site.dead_storage),
        "flood": share(end - capacity + site.flood_reserve[step], site.flood_reserve[step]),
        "carryover": closing * share(site.initial_storage - end, site.initial_storage),
        "carryover_excess": closing * share(end - site.initial_storage, capacity),
    }
    charged = [(getattr(penalties, kind), deviation) for kind, deviation in deviations.items()]
    if site.demands:
        covered = np.cumsum([demand.volume[step] for demand in site.demands])
        charged[:1] = [
            (penalties.target, share(level - release, site.targets[step]))
            for level, demand in zip(covered, site.demands, strict=True)
            if demand.volume[step]
        ]
    total = -reward * made
    for penalty, deviation in charged:
        total = total + penalty.weight * (
            deviation**penalty.exponent if penalty.exponent else deviation > 1e-6
        )
    return total


def chances(outcomes):
    """(outcomes, states), in full."""
    full = np.zeros((len(outcomes.inflow), outcomes.states))
    for row, first, probability in zip(full, outcomes.first_state, outcomes.probability, strict=True):
        row[first : first + len(probability)] = probability
    return full


def recursion(site, capacity, firm_energy, penalties, reward, candidates, months, future):
    """Each month's expected cost of every (state, storage, plan)."""
    storages = np.linspace(0, capacity, candidates.shape[1])
    tables = []
    for step in reversed(range(12)):
        outcomes = months[step]
        width = outcomes.probability.shape[1]
        table = np.zeros((outcomes.first_state.max() + width, *candidates[step].shape))
        for inflow, following, first, probability in zip(*outcomes, strict=True):
            release, end, made = month(site, capacity, step, storages[:, None], candidates[step], inflow)
            total = cost(site, capacity, firm_energy, penalties, reward, step, release, end, made)
            total = total + np.interp(end, storages, future[following])
            table[first : first + width] += probability[:, None, None] * total
        tables.insert(0, table)
        future = table.min(axis=2)
    return tables
