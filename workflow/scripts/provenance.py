import json
from pathlib import Path

import yaml

from reservoir._stored.files import write_text
from reservoir._workflow.provenance import provenance
from reservoir._workflow.shards import shard_names
from reservoir._workflow.task import Task
from reservoir._workflow.tidying import remove_strays


def main(task: Task) -> None:
    settings, output = task.given["settings"], task.output["provenance"].parent
    shards = shard_names(settings["simulation"]["years"], settings["simulation"]["shard_years"])
    traces = [
        output / "simulations" / policy / f"{shard}.parquet"
        for policy in settings["policies"]
        for shard in shards
    ]
    remove_strays(output, [*map(Path, task.given["results"]), *traces])
    write_text(
        task.output["study"],
        yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None),
    )
    write_text(task.output["provenance"], json.dumps(provenance(settings, task.given["data"]), indent=1))
