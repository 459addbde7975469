from reservoir._evaluation.foresight import perfect_foresight, total_cost
from reservoir._evaluation.performance import PERFORMANCE_COLUMNS
from reservoir._evaluation.replay import History, replay_performance, replay_table, traces_in
from reservoir._model.site import site_of
from reservoir._policies.serving import dam_and_contract
from reservoir._solvers.sdp.costs import penalty_costs
from reservoir._store.design import stored_design
from reservoir._store.parquet import read_table, write_table
from reservoir._store.record import stored_record
from reservoir._util.rows import columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, site = task.study, site_of(task.study)
    history = History(stored_record(task.input["record"]), study.inflow.first_month)
    capacity, firm_energy = dam_and_contract(study, task.read("design", stored_design))
    best, rows = None, []
    if capacity is not None:
        mean_inflow = float(abs(history.record.inflow).mean())
        costs = penalty_costs(site, capacity, firm_energy or 0.0, mean_inflow, study.sdp)
        best = perfect_foresight(site, history, capacity, firm_energy or 0.0, costs)
        replays = {name: read_table(task.input[name]) for name in task.given["policies"]}
        # A policy that has no rule has an empty replay.
        runs = {"perfect_foresight": best} | {
            name: traces_in(replay) for name, replay in replays.items() if replay.num_rows
        }
        rows = [
            {
                "policy": name,
                "cost": total_cost(costs, history.steps, traces),
                **replay_performance(site, history, traces),
            }
            for name, traces in runs.items()
        ]
    write_table(task.output["foresight"], replay_table(history, best))
    write_table(task.output["costs"], columns_of(rows, f"policy cost {PERFORMANCE_COLUMNS}"))
