from reservoir._evaluation.long_run import long_run_of
from reservoir._evaluation.performance import PERFORMANCE_COLUMNS
from reservoir._evaluation.regime import BALANCE_COLUMNS, DURATION_COLUMNS, balance, durations
from reservoir._evaluation.replay import History, replay_performance, replay_table, run_through
from reservoir._model.site import site_of
from reservoir._store.generators import stored_generator
from reservoir._store.parquet import write_table
from reservoir._store.policy import stored_policy
from reservoir._store.record import stored_record
from reservoir._util.rows import Row, columns_of
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    study, site, policy = task.study, site_of(task.study), stored_policy(task.input["policy"])
    rule, summary = policy.rule, {}
    reliabilities: list[Row] = []
    curves: list[Row] = []
    months: list[Row] = []
    performances = []
    if rule:
        generator = stored_generator(task.input["generator"])
        reliabilities, measures = long_run_of(study, rule, policy.horizon, generator)
        summary = measures["summary"] | {"warm_up_years": measures["warm_up_years"]}
        curves = durations(site, measures["traces"])
        months = balance(site, rule, measures["traces"])
        performances.append({"source": "long_run", **measures})
    if record := task.read("record", stored_record):
        history = History(record, study.inflow.first_month)
        traces = run_through(site, history, rule, history.rows(rule)) if rule else None
        write_table(task.output["replay"], replay_table(history, traces))
        if traces:
            performances.append({"source": "replay", **replay_performance(site, history, traces)})
    write_table(
        task.output["long_run"], columns_of(reliabilities, "criterion step simulated low high"), summary
    )
    write_table(task.output["durations"], columns_of(curves, DURATION_COLUMNS))
    write_table(task.output["balance"], columns_of(months, BALANCE_COLUMNS))
    write_table(
        task.output["performance"],
        columns_of(performances, f"source {PERFORMANCE_COLUMNS} restarts warm_up_years settled"),
    )
