from reservoir._evaluation.dependable import COLUMNS, dependable_rows
from reservoir._evaluation.horizon import Trial
from reservoir._evaluation.stress import bootstrap_rows, persistence_rows, stress_rows
from reservoir._model.promises import required_of
from reservoir._model.site import site_of
from reservoir._store.generators import stored_generator, stored_generators
from reservoir._store.parquet import write_table
from reservoir._store.policy import stored_policy
from reservoir._util.rows import Row, columns_of
from reservoir._workflow.task import Task

_COLUMNS = {
    "stress": "mean_change spread_change criterion step simulated",
    "persistence": "setting value criterion step simulated",
    "bootstrap": "criterion low median high",
    "dependable": COLUMNS,
}


def main(task: Task) -> None:
    study, policy = task.study, stored_policy(task.input["policy"])
    found: dict[str, list[Row]] = {}
    if policy.rule:
        fitted = stored_generator(task.input["generator"])
        rivers = task.read("resamples", stored_generators) or []
        trial = Trial.of(
            site_of(study), policy.rule, fitted, policy.horizon, study.seed, study.uncertainty.years
        )
        found["stress"] = stress_rows(trial, fitted)
        found["persistence"] = persistence_rows(trial, fitted)
        found["bootstrap"] = bootstrap_rows(trial, rivers)
        if policy.horizon == "lifetime":
            found["dependable"] = dependable_rows(
                trial, policy, required_of(study), fitted, rivers, sized=task.given["sized"]
            )
    for table, columns in _COLUMNS.items():
        write_table(task.output[table], columns_of(found.get(table, []), columns))
