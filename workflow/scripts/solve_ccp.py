from reservoir._policies.schedule import schedule_policy
from reservoir._store.design import stored_design
from reservoir._store.policy import write_policy
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    policy = schedule_policy(stored_design(task.input["design"]))
    write_policy(task.output, policy, task.study.inflow.first_month, float(task.input["seconds"].read_text()))
