"""Running a policy, and judging it."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from reservoir._api.arguments import check_study, volumes
from reservoir._api.policy import Policy, rule_for
from reservoir._api.results import frame_of
from reservoir._inflows.generators.generator import Generator
from reservoir._inflows.sources import record_from_series
from reservoir._model.site import site_of
from reservoir._model.solved import Horizon
from reservoir._runs.models import Models
from reservoir._runs.study import Study
from reservoir._study.plain import is_series, series_section
from reservoir._util.errors import InputError
from reservoir._util.rows import Row, columns_of

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa
    from numpy.typing import ArrayLike

    from reservoir._model.rule import Rule


def simulate(study: Study, policy: Policy, inflow: pd.Series | ArrayLike | None = None) -> pa.Table:
    """Run a policy, on its own dam, at the study's site.

    Parameters
    ----------
    study
        Gives the site and the initial storage, and the river unless `inflow` does. It need not be the study
        that the policy was solved for.
    policy
        The rule, the capacity and the firm energy.
    inflow
        MCM a month, to run through without a break. A pandas Series is placed by its dates, and the lake
        starts again after a gap. An array of (months,) or (runs, months) starts in `inflow.first_month`.
        Default: the study's `simulation.years` synthetic years, each from the initial storage.

    Returns
    -------
    pyarrow.Table
        A row for each month, as in `simulations/` or, with `inflow`, as in `replay/`. Volumes are MCM and
        energy MWh. `to_pandas()` makes it a DataFrame.

    Examples
    --------
    >>> import reservoir
    >>> study = reservoir.example("flat_brook")
    >>> policy = reservoir.Policy.from_function(study, lambda month, storage: 5, capacity=100)
    >>> reservoir.simulate(study, policy, inflow=[10, 0, 2])["storage_end"].to_pylist()
    [45.0, 40.0, 37.0]
    """
    import pyarrow as pa

    from reservoir._evaluation.replay import replay_of_record, replay_of_runs
    from reservoir._evaluation.years import validation_batches

    rule = rule_for(study, policy)
    site, generator, first_month = site_of(study), Models(study).generator, study.inflow.first_month
    if inflow is None:
        return pa.concat_tables(
            validation_batches(site, rule, generator, study.seed, 0, study.simulation.years)
        )
    if is_series(inflow):
        record = record_from_series(**series_section(inflow, "inflow"))
        return replay_of_record(site, rule, generator, record, first_month)
    runs = volumes("inflow", inflow)
    if hasattr(inflow, "columns") or runs.ndim not in (1, 2) or not runs.size:
        raise InputError("inflow: must be a monthly Series, or an array of (months,) or (runs, months)")
    return replay_of_runs(site, rule, generator, runs.reshape(-1, runs.shape[-1]), first_month)


def _one_year(study: Study, rule: Rule, generator: Generator) -> list[Row]:
    """By the workflow's own validation, which reads its traces from a file."""
    from reservoir._evaluation.validation import validate
    from reservoir._evaluation.years import validation_batches
    from reservoir._store.parquet import write_batches

    site = site_of(study)
    batches = validation_batches(site, rule, generator, study.seed, 0, study.simulation.years)
    with tempfile.TemporaryDirectory(prefix="reservoir-") as folder:
        traces = Path(folder, "traces.parquet")
        write_batches(traces, batches)
        return validate(site, rule.capacity, rule.firm_energy, {1: traces}).criteria


def _year_after_year(study: Study, rule: Rule, generator: Generator, promised_for: Horizon) -> list[Row]:
    from reservoir._evaluation.long_run import long_run_of

    rows, measures = long_run_of(study, rule, promised_for, generator)
    if not measures["settled"]:
        years = measures["warm_up_years"]
        warnings.warn(f"The lake was still filling or emptying after {years} years.", stacklevel=3)
    return rows


def reliability(study: Study, policy: Policy, horizon: Literal["year", "lifetime"] = "year") -> pd.DataFrame:
    """How often a policy keeps each promise in each month, on synthetic inflows that it was not built on.

    Parameters
    ----------
    study
        Gives the river, the site, the reliabilities asked and, in `simulation`, the number of years.
    policy
        The rule, the capacity and the firm energy.
    horizon
        "year" starts every year from the initial storage, as `reliability.parquet` does. "lifetime" runs
        year after year, once the initial storage is forgotten, as `long_run.parquet` does. The policies
        "lifetime" and "own" are judged on that alone, and get at least 100,000 years of it.

    Returns
    -------
    pandas.DataFrame
        A row for each `criterion` and `step` of the planning year, with the share of years `required` and
        `simulated`, and a 95% interval from `low` to `high`. `required` is 0 where nothing is asked, and a
        policy with no contract has no rows on firm energy. For "year", `mean_depth` and `worst_depth` give a
        miss as a share of the promise. A promise is clearly missed only where `high` is under `required`.

    Examples
    --------
    >>> import reservoir
    >>> study = reservoir.example("flat_brook")
    >>> table = reservoir.reliability(study, reservoir.solve_policy(study, "standard"), horizon="lifetime")
    >>> worst = table.groupby("criterion")[["required", "simulated"]].min()
    >>> bool(worst.simulated["target"] > worst.required["target"])
    True
    """
    import pyarrow as pa

    from reservoir._evaluation.comparison import stacked, with_required
    from reservoir._util.columns import typed

    rule, promised_for = rule_for(study, policy), policy._solved.horizon
    if horizon not in ("year", "lifetime"):
        raise InputError(f"horizon: must be 'year' or 'lifetime', not {horizon!r}")
    generator = Models(study).generator
    if horizon == "year":
        rows = _one_year(study, rule, generator)
    else:
        rows = _year_after_year(study, rule, generator, promised_for)
    table = typed(pa.table(columns_of(rows, "criterion step simulated low high mean_depth worst_depth")))
    lifelong = [policy.name] if promised_for == "lifetime" else []
    return frame_of(
        with_required(study, stacked({policy.name: table}), {policy.name: rule.firm_energy}, lifelong)
    )


def sweep(
    study: Study,
    values: Mapping[str, Any] | None = None,
    policies: Sequence[str] | None = None,
    years: int | None = None,
) -> pd.DataFrame:
    """Size every combination of some values, and solve and simulate any policies at each.

    It works in this process. The `sweep` section of a study file shares a large one out over jobs.

    Parameters
    ----------
    study
        The settings that are not swept.
    values
        A list or array for each dotted key, in MCM and m. Default: the study's `sweep.values`.
    policies
        Policies to solve and simulate at each point. Default: the study's `sweep.policies`, or none.
    years
        Synthetic years for each of those simulations. Default: the study's `sweep.years`, or 10,000.
        "lifetime" and "own" run year after year, for at least 100,000.

    Returns
    -------
    pandas.DataFrame
        As `sweep.parquet`: a row for each point and policy, with a column for each swept key. A point whose
        values clash is a row with `feasible` false and a `reason`.

    Examples
    --------
    >>> import reservoir
    >>> table = reservoir.sweep(reservoir.example("sai_buri"), {"dam.max_capacity": [1500, 2500]})
    >>> table[["dam.max_capacity", "feasible", "capacity"]].round(1)
       dam.max_capacity  feasible  capacity
    0            1500.0     False       NaN
    1            2500.0      True    1912.9
    """
    from reservoir._runs.sweep.batches import batches_of
    from reservoir._runs.sweep.changes import count_of
    from reservoir._runs.sweep.gathering import with_swept_keys
    from reservoir._runs.sweep.rows import batch_table
    from reservoir._store.worded import worded_table

    check_study(study)
    stated = study.sweep.model_dump() if study.sweep else {}
    given = {
        "values": values,
        "policies": [policies] if isinstance(policies, str) else policies,
        "years": years,
    }
    section = stated | {key: value for key, value in given.items() if value is not None}
    study = study.model_copy(update={"sweep": section})
    assert study.sweep
    (batch,) = batches_of(study, most=count_of(study.sweep.values))
    job = batch.given
    table = batch_table(job["base"], dict(job["values"]), job["first"], job["policies"], job["years"])
    return frame_of(with_swept_keys(worded_table(table), list(study.sweep.values)))
