"""The design checked on the thesis's own terms, and what its simplifications cost.

Both use the fitted cumulative inflows Q_t and the linear water balance (2.12), in which the lake never spills
or empties and evaporation is a fixed allowance.
"""

from collections import Counter

import numpy as np

from reservoir._inflows.generators.generator import Stream
from reservoir._model.physics import energy_of
from reservoir._model.site import TOLERANCE, Site
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.tables import point_of
from reservoir._util.arrays import Bools, Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import wilson
from reservoir._util.rows import Columns, table_of

_BLOCK = 10_000
_STRATA = 400


def _starts(site: Site, ends: Floats) -> Floats:
    return np.column_stack([np.full(len(ends), site.initial_storage), ends[:, :-1]])


def _energies(site: Site, releases: Floats, starts: Floats, ends: Floats) -> Floats:
    return np.column_stack(
        [energy_of(site, t, releases[..., t], starts[:, t], ends[:, t]) for t in range(MONTHS)]
    )


def _at_least(value: Floats, limit: Floats | float) -> Bools:
    return value >= limit - TOLERANCE * np.abs(limit)


def _successes(problem: SizingProblem, design: Sizing, inflow: Floats) -> dict[str, Bools]:
    """By criterion, a row for each year: of twelve months, or of one column for a yearly criterion."""
    requirements, site = problem.requirements, problem.site
    capacity, releases = point_of(problem, design)[0], np.array(design.releases)
    # The margin goes on the storage, since a limit of zero has no relative one.
    lossless = site.initial_storage + inflow - releases.cumsum()
    ends, margin = lossless - requirements.dry_loss, TOLERANCE * capacity
    available = ends + releases - site.targets
    met = {
        "dead_storage": ends + margin >= site.lowest_storage,
        "flood": lossless - requirements.wet_loss - margin <= capacity - site.flood_reserve,
        "target": np.broadcast_to(_at_least(releases, site.targets), ends.shape),
        "target_available": available + margin >= site.lowest_storage,
        "carryover": ends[:, -1:] + margin >= site.initial_storage,
    }
    if design.firm_energy:
        starts, dead = _starts(site, ends), site.dead_storage
        usable = site.max_turbine_volume + problem.bypass + (dead - starts).clip(0)
        spare = (ends + releases - dead).clip(0, np.minimum(usable, site.max_release))
        met["firm_energy"] = _at_least(_energies(site, releases, starts, ends), design.firm_energy)
        potential = _energies(site, spare, starts, ends + releases - spare)
        met["potential_energy"] = _at_least(potential, design.firm_energy)
        met["firm_energy_year"] = met["firm_energy"].all(axis=1, keepdims=True)
    return met


def linear_check(problem: SizingProblem, design: Sizing, years: int, seed: int) -> Columns:
    """Reliabilities when each Q_t is drawn on its own. That tests the marginal constraints and nothing else.

    `required` is what the programme was held to, so the dead storage's is the design's α. It is None for
    `potential_energy` and `firm_energy_year`, which are asked of no design.
    """
    names = "criterion step required simulated low high"
    if not design.feasible:
        return table_of(names, [])
    rng = np.random.default_rng([seed, Stream.THESIS_CHECK])
    counts: Counter[tuple[str, int]] = Counter()
    for done in range(0, years, _BLOCK):
        inflow = problem.requirements.inflow.quantile(rng.random(min(_BLOCK, years - done)).clip(1e-16))
        # Shuffling each month apart makes the twelve independent, for one set of quantiles.
        for criterion, met in _successes(problem, design, rng.permuted(inflow, axis=0)).items():
            for step, count in enumerate(met.sum(axis=0).tolist(), start=MONTHS + 1 - met.shape[1]):
                counts[criterion, step] += count
    asked = problem.requirements.reliability
    required = {
        **vars(asked),
        "dead_storage": design.dead_storage_reliability,
        "target_available": asked.target,
    }
    return table_of(
        names,
        (
            (criterion, step, required.get(criterion), count / years, *map(float, wilson(count, years)))
            for (criterion, step), count in counts.items()
        ),
    )


def simplification_table(problem: SizingProblem, design: Sizing) -> Columns:
    """By step, the programme's energy and evaporation beside the site's own physics.

    `formula_energy` is what the programme credits in the dry year that sets the firm energy. `true_energy` is
    the simulator's, at the same storages. Both are None if no firm energy is promised.
    `evaporation_allowance` is what the programme sets aside, and `expected_evaporation` the mean loss
    under its schedule.
    """
    names = "step formula_energy true_energy evaporation_allowance expected_evaporation"
    if not design.feasible:
        return table_of(names, [])
    requirements, site = problem.requirements, problem.site
    (capacity, alpha), releases = point_of(problem, design), np.array(design.releases)
    formula = true = np.full(MONTHS, np.nan)
    if problem.promises_energy:
        ends = (problem.dry_year[1:] - releases.cumsum()).clip(0, capacity)[None]
        formula = problem.energy(alpha, releases)
        true = _energies(site, releases, _starts(site, ends), ends)[0]

    inflow = requirements.inflow.quantile((np.arange(_STRATA) + 0.5) / _STRATA)
    storage, expected = np.full(_STRATA, site.initial_storage), np.zeros(MONTHS)
    for step, gain in enumerate(np.diff(inflow, prepend=0.0).T):
        loss = site.evaporation[step] * site.area(storage).clip(0)
        storage, expected[step] = (storage + gain - loss - releases[step]).clip(0, capacity), loss.mean()
    columns = np.array([formula, true, np.diff(requirements.dry_loss, prepend=0.0), expected])
    return table_of(names, ((step, *row) for step, row in enumerate(columns.T.tolist(), start=1)))
