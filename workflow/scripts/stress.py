from reservoir._evaluation.stress import bootstrap_rows, stress_rows
from reservoir._model.site import site_of
from reservoir._store.generators import stored_generator, stored_generators
from reservoir._store.parquet import write_table
from reservoir._store.policy import stored_policy
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    site, rule = site_of(task.study), stored_policy(task.input["policy"]).rule
    sample = task.study.seed, task.study.uncertainty.years
    stressed = stress_rows(site, rule, stored_generator(task.input["generator"]), *sample) if rule else []
    resampled = (
        bootstrap_rows(site, rule, task.read("resamples", stored_generators) or [], *sample) if rule else []
    )
    write_table(
        task.output["stress"], columns_of(stressed, "mean_change spread_change criterion step simulated")
    )
    write_table(task.output["bootstrap"], columns_of(resampled, "criterion low median high"))
