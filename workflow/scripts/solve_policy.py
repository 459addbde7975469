from time import process_time

from reservoir._policies.registry import POLICIES
from reservoir._store.files import write_text
from reservoir._store.models import StoredModels
from reservoir._store.parquet import write_table
from reservoir._store.policy import write_policy
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    given, models = dict(task.given), StoredModels(task.input)
    policy = POLICIES[given.pop("policy")]
    began = process_time()
    solution = policy.solve(task.study, models, **given)
    seconds = float(task.input["seconds"].read_text()) if policy.solved_by_sizing else process_time() - began
    write_policy(task.output["policy"], solution.policy)
    for name, columns in solution.files.items():
        write_table(task.output[name], columns)
    # In a file of its own, so that results do not differ from one build to the next.
    write_text(task.output["seconds"], f"{seconds:.3f}\n")
