from reservoir._store.files import write_text
from reservoir._store.policy import stored_policy
from reservoir._store.worded import copy_in_words
from reservoir._util.units import Units
from reservoir._wording.curve_files import curves_csv, curves_yaml
from reservoir._wording.rule_table import operator_csv
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    for name, solved in task.input.items():
        copy_in_words(solved, task.output[name])
    study, policy = task.study, task.read("policy", stored_policy)
    if policy and policy.rule and policy.rule.curves and policy.horizon == "lifetime":
        write_text(task.output["csv"], curves_csv(study, policy.rule))
        if "yaml" in task.output:
            write_text(task.output["yaml"], curves_yaml(study, policy.rule))
    elif policy:
        write_text(task.output["csv"], operator_csv(policy, study.inflow.first_month, Units.of(study)))
