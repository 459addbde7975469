from reservoir._evaluation.dependable import COLUMNS, dependable_rows
from reservoir._evaluation.stress import Trial, bootstrap_rows, persistence_rows, stress_rows
from reservoir._model.site import site_of
from reservoir._solvers.curves.problem import problem_of
from reservoir._store.generators import stored_generator, stored_generators
from reservoir._store.parquet import read_details, read_table, write_table
from reservoir._store.policy import stored_policy
from reservoir._util.rows import Row, columns_of
from reservoir._workflow.task import Task

_COLUMNS = {
    "stress": "mean_change spread_change criterion step simulated low high",
    "persistence": "setting value criterion step simulated low high",
    "bootstrap": "criterion low median high",
    "dependable": COLUMNS,
}


def main(task: Task) -> None:
    study, policy = task.study, stored_policy(task.input["policy"])
    found: dict[str, list[Row]] = {}
    if policy.rule:
        fitted = stored_generator(task.input["generator"])
        rivers = task.read("resamples", stored_generators) or []
        long_run = task.read("long_run", lambda file: read_table(file).to_pylist()) or []
        warm_up = task.read("long_run", lambda file: read_details(file)["warm_up_years"]) or 0
        trial = Trial.of(
            site_of(study), policy.rule, fitted, policy.horizon, study.seed, study.uncertainty.years, warm_up
        )
        found["stress"] = stress_rows(trial, fitted, long_run)
        found["persistence"] = persistence_rows(trial, fitted, long_run)
        found["bootstrap"] = bootstrap_rows(trial, rivers)
        # Only designed curves may be drawn again for another river.
        for design in task.read("design", lambda file: read_table(file).to_pylist()) or []:
            posed = problem_of(study, fitted, task.given["capacity"])
            found["dependable"] = dependable_rows(
                posed, policy, design["yield_factor"], fitted, rivers, study.seed
            )
    for table, columns in _COLUMNS.items():
        write_table(task.output[table], columns_of(found.get(table, []), columns))
