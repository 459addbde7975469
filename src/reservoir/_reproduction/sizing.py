"""Chapters 2 and 3: chance-constrained designs, and what becomes of them in simulation.

Each is simulated twice. The thesis draws every cumulative inflow on its own and follows the linear balance,
which makes many monthly inflows negative. Our synthetic years are physical. α, θ and ρ are the reliabilities
of the dead storage, the target and the carry-over.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from time import process_time
from typing import Any

import numpy as np

from reservoir._policies.schedule import schedule_policy
from reservoir._reproduction.cases import FREE_ALPHA, ThesisCases
from reservoir._reproduction.published import CAPTION_STORAGE, HIGH_STORAGE, LOW_STORAGE, TARGETS
from reservoir._reproduction.simulated import THESIS_DRAWS, SimulatedRule
from reservoir._reproduction.tables import Tables
from reservoir._runs.models import Models
from reservoir._solvers.ccp.checks import linear_check
from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.exact import best_point
from reservoir._solvers.ccp.problem import problem_of
from reservoir._solvers.ccp.sizing import solve_at
from reservoir._util.bisection import last_true
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row, rows_of, where
from reservoir._wording.sentences import worded

_RELIABILITY_SETS = {
    "low": {"flood": 0.65, "firm_energy": 0.85, "target": 0.65},
    "high": {"flood": 0.95, "firm_energy": 0.95, "target": 0.95},
}
_CARRYOVERS = [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
_STORAGES = [LOW_STORAGE, 300.0, 450.0, HIGH_STORAGE, 900.0]
_THETAS = [0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.99]
_SCALES = [0.9, 0.91, 0.92, 0.93, 0.95, 0.98, 1.0, 1.02, 1.05, 1.1, 1.15, 1.2]


def _figures(design: Sizing) -> Row:
    names = ("capacity", "dead_storage_reliability", "firm_energy", "net_benefit")
    figures = {name: getattr(design, name) for name in names}
    return {"feasible": design.feasible, "reason": worded(design.reason), **figures}


def _simulation(cases: ThesisCases, models: Models, design: Sizing) -> SimulatedRule:
    return SimulatedRule(models, schedule_policy(design), cases.years)


def _reliabilities(run: SimulatedRule, design: Sizing) -> list[Row]:
    study = run.models.study
    checked = rows_of(linear_check(problem_of(study, run.models.cumulative), design, run.years, study.seed))
    kept = ("criterion", "step", "simulated", "low", "high")
    return [
        *({"inflows": THESIS_DRAWS, **{name: row[name] for name in kept}} for row in checked),
        *run.reliabilities(),
    ]


def _free_alpha(cases: ThesisCases, targets: str, storage: float, **more: Any) -> Models:
    return cases.models(
        targets, {"dam.initial_storage": storage, "reliability.dead_storage": FREE_ALPHA, **more}
    )


def _first_experiment(cases: ThesisCases) -> Tables:
    """Figures 2.3 and 3.1 to 3.3."""
    tables: Tables = {"designs": [], "design_reliability": [], "energy": []}
    for storage, targets in product((LOW_STORAGE, CAPTION_STORAGE, HIGH_STORAGE), TARGETS):
        case, models = {"initial_storage": storage, "targets": targets}, _free_alpha(cases, targets, storage)
        design = models.design
        tables["designs"].append(case | _figures(design))
        if targets == "large" or not design.dead_storage_reliability:
            continue
        run, problem = _simulation(cases, models, design), problem_of(models.study, models.cumulative)
        tables["design_reliability"] += [case | row for row in _reliabilities(run, design)]
        formula = problem.energy(design.dead_storage_reliability, np.array(design.releases))
        exact = np.quantile(run.traces.energy, 1 - models.study.reliability.firm_energy, axis=0)
        tables["energy"] += [
            {**case, "step": at + 1, "formula_energy": float(formula[at]), "true_energy": float(exact[at])}
            for at in range(MONTHS)
        ]
    return tables


def _alpha_profiles(cases: ThesisCases) -> Iterator[Row]:
    """The best design at each α, which shows how sharply the optimum is marked."""
    for targets, percent in product(("none", "small", "medium"), range(50, 100, 2 * cases.stride)):
        models = _free_alpha(cases, targets, LOW_STORAGE, reliability={"dead_storage": percent / 100})
        problem = problem_of(models.study, models.cumulative)
        if problem.requirements.feasible:
            yield {"targets": targets, **_figures(solve_at(problem, *best_point(problem, hold_alpha=True)))}


def _last_alpha_on_target(cases: ThesisCases) -> float:
    """With medium targets and the low start, the highest α at which months 1 to 11 get all their water."""
    models = _free_alpha(cases, "medium", LOW_STORAGE)
    problem, capacity = problem_of(models.study, models.cumulative), models.study.dam.max_capacity

    def on_target(alpha: float) -> bool:
        design = solve_at(problem, capacity, alpha)
        return design.feasible and not any(design.deficits[:-1])

    return last_true(on_target, FREE_ALPHA, 1.0, 1e-5)


def _sensitivity(cases: ThesisCases) -> Iterator[Row]:
    """Figures 3.4 to 3.7."""
    grid = product(
        _RELIABILITY_SETS, ("small", "medium"), _STORAGES[:: cases.stride], _CARRYOVERS[:: cases.stride]
    )
    for level, targets, storage, carryover in grid:
        asked = {**_RELIABILITY_SETS[level], "carryover": carryover}
        changes = {"dam.initial_storage": storage, "reliability": asked}
        case = {"level": level, "targets": targets, "initial_storage": storage, "carryover": carryover}
        yield case | _figures(cases.models(targets, changes).design)


def _theta(cases: ThesisCases) -> Iterator[Row]:
    """What section 2.4.1 sets out to study, and chapter 3 does not report."""
    grid = product((LOW_STORAGE, HIGH_STORAGE), (0.5, 0.95), ("small", "medium", "large"))
    for (storage, carryover, targets), theta in product(grid, _THETAS[:: cases.stride]):
        asked = {"dead_storage": FREE_ALPHA, "carryover": carryover, "target": theta}
        case = {"initial_storage": storage, "carryover": carryover, "targets": targets, "theta": theta}
        yield case | _figures(_free_alpha(cases, targets, storage, reliability=asked).design)


def _carryover(cases: ThesisCases) -> Tables:
    """Figures 3.8 and 3.9."""
    tables: Tables = {"carryover": [], "carryover_distributions": []}
    for carryover in (0.725, 0.95):
        models = cases.models(changes={"reliability.carryover": carryover})
        case, run = {"carryover": carryover}, _simulation(cases, models, models.design)
        whole_year = where(_reliabilities(run, models.design), criterion="firm_energy_year")
        figures = case | _figures(models.design) | run.firm_energy()
        tables["carryover"] += [figures | row for row in whole_year]
        tables["carryover_distributions"] += [case | row for row in run.distributions()]
    return tables


def _scaled_releases(cases: ThesisCases) -> Iterator[Row]:
    """Figure 3.10."""
    models = cases.models(changes={"dam.initial_storage": 450, "reliability": {"flood": 0.95, "target": 0.9}})
    for scale in sorted({*_SCALES[:: cases.stride], 0.9, 1.0, 1.05}):
        design = replace(models.design, releases=tuple(scale * release for release in models.design.releases))
        for row in _reliabilities(_simulation(cases, models, design), design):
            if row["criterion"] in ("firm_energy_year", "carryover"):
                yield {"scale": scale, **row}


def _solvers(cases: ThesisCases) -> Iterator[Row]:
    """The exact method and the thesis's, timed on the case where the printed α is furthest from ours."""
    kink = {"last_alpha_on_target": _last_alpha_on_target(cases)}
    for method in ("exact", "thesis"):
        models = _free_alpha(cases, "medium", LOW_STORAGE, ccp={"method": method})
        began = process_time()
        yield {"method": method, **_figures(models.design), "seconds": process_time() - began, **kink}


def sizing_tables(cases: ThesisCases) -> Tables:
    return {
        **_first_experiment(cases),
        **_carryover(cases),
        "alpha_profiles": list(_alpha_profiles(cases)),
        "sensitivity": list(_sensitivity(cases)),
        "theta": list(_theta(cases)),
        "scaled_releases": list(_scaled_releases(cases)),
        "solvers": list(_solvers(cases)),
    }
