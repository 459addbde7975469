from reservoir._evaluation.years import validation_batches
from reservoir._model.site import site_of
from reservoir._store.generators import stored_generator
from reservoir._store.parquet import write_batches
from reservoir._store.policy import stored_policy
from reservoir._workflow.shards import shard_span
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    rule, generator = stored_policy(task.input["policy"]).rule, stored_generator(task.input["generator"])
    first, last = shard_span(task.given["shard"])
    batches = validation_batches(
        site_of(task.study), rule, generator, task.study.seed, first - 1, last - first + 1
    )
    write_batches(task.output["traces"], batches)
