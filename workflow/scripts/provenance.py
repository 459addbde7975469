import json

import yaml

from reservoir._store.files import write_text
from reservoir._workflow.task import Task


def main(task: Task) -> None:
    provenance = json.loads(task.given["provenance"])
    resolved = yaml.safe_dump(
        provenance["study"], sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    write_text(task.output["study"], resolved)
    write_text(task.output["provenance"], json.dumps(provenance, indent=1))
