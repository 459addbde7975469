from reservoir._evaluation.validation import Validation, validate
from reservoir._model.site import site_of
from reservoir._store.parquet import read_details, write_table
from reservoir._util.rows import columns_of
from reservoir._workflow.shards import shard_names, shard_span
from reservoir._workflow.task import Task

_COLUMNS = {
    "criteria": "criterion step simulated low high mean_depth worst_depth",
    "distributions": "quantity bin_from bin_to share",
    "fans": "quantity step p05 p25 p50 p75 p95",
}


def main(task: Task) -> None:
    policy, simulation = read_details(task.input["policy"]), task.study.simulation
    # Found from the first, since a command line has no room for thousands of names.
    names = shard_names(simulation.years, simulation.shard_years)
    shards = {shard_span(name)[0]: task.input["first_shard"].with_stem(name) for name in names}
    for shard in shards.values():
        read_details(shard)
    result = Validation([], [], [], {})
    if policy["capacity"] is not None:
        result = validate(site_of(task.study), policy["capacity"], policy["firm_energy"], shards)
    summary = {key: policy[key] for key in ("policy", "capacity", "firm_energy", "horizon")}
    summary |= {
        "promised_target_volume": policy["target_volume"],
        "promised_energy_share": policy["energy_share"],
    }
    summary |= result.summary
    for name, columns in _COLUMNS.items():
        write_table(task.output[name], columns_of(getattr(result, name), columns), summary)
