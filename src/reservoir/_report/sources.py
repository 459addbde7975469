"""The files that the report reads. They are its rule's inputs, and it can open no other."""

from reservoir._policies.registry import POLICIES
from reservoir._study.hints import Settings

_ALWAYS = """inflows/distribution inflows/families inflows/fit inflows/synthetic ccp/bounds ccp/design
    ccp/schedule ccp/corridor ccp/surface ccp/binding ccp/worth ccp/regressions ccp/simplification
    ccp/linear_check reliability comparison distributions fans long_run performance stress stress_limits
    durations balance bootstrap persistence dependable inflows/droughts inflows/synthetic_yield"""
_WITH_A_RECORD = "inflows/record record/storage_yield record/costs ccp/interval"


def files_read(study: Settings) -> dict[str, str]:
    """By a short name, each file's path within the output folder."""
    tables = _ALWAYS.split()
    if study.inflow.record:
        tables += _WITH_A_RECORD.split()
    if study.operation.observed:
        tables += ["record/observed", "record/scores"]
    if study.sweep:
        tables.append("sweep")
    files = {table.rpartition("/")[2]: f"{table}.parquet" for table in tables}
    for policy in study.policies:
        files[f"policy_{policy}"] = f"policies/{policy}.parquet"
        files[f"seconds_{policy}"] = f"logs/solve_{policy}.seconds"
        files |= {f"{name}_{policy}": file for name, file in POLICIES[policy].files.items()}
        if POLICIES[policy].horizon == "lifetime":
            files[f"year_{policy}"] = f"validation/{policy}/criteria.parquet"
        if study.inflow.record:
            files[f"replay_{policy}"] = f"replay/{policy}.parquet"
    return files | {"provenance": "provenance.json"}
