from time import process_time

from reservoir._policies.registry import POLICIES
from reservoir._store.models import StoredModels
from reservoir._store.policy import write_solution
from reservoir._util.units import Units
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    given, models = dict(task.given), StoredModels(task.input)
    policy = POLICIES[given.pop("policy")]
    began = process_time()
    solution = policy.solve(task.study, models, **given)
    seconds = float(task.input["seconds"].read_text()) if policy.solved_by_sizing else process_time() - began
    write_solution(
        task.output, solution, task.study.inflow.first_month, seconds, Units(vars(task.study.units))
    )
