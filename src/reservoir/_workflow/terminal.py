"""What the workflow has to tell the terminal: why jobs run, and the headline that ends a run.

Snakemake makes its logger before it reads the Snakefile, so the two meet here.
"""

import sys
import threading
from pathlib import Path

from reservoir._workflow.plan import Plan, Step
from reservoir._workflow.stamps import due_steps, read_json, stamp_file

PLANS: dict[str, Plan] = {}  # by the output folder, as the rules spell it
ASKED: set[tuple[str, str]] = set()  # the folder and name of each step that the targets need
IS_SHOWN = threading.Event()  # set by the progress bar, which then prints the headline itself
_HEADLINE_STEP = "report"


def planned(log: str) -> tuple[Plan, Step] | None:
    """The job that writes this log, if it is one of ours."""
    for folder, plan in PLANS.items():
        logs = Path(folder, "logs")
        if Path(log).is_relative_to(logs):
            name = str(Path(log).relative_to(logs).with_suffix(""))
            if name in plan.steps:
                return plan, plan.steps[name]
    return None


def ran_while_edited(plan: Plan) -> bool:
    return any(read_json(stamp_file(Path(plan.folder), name)).get("digest") == "" for name in plan.due)


def has_fresh_report(plan: Plan) -> bool:
    return _HEADLINE_STEP not in due_steps(Path(plan.folder), plan.steps, plan.recipes)


def announce() -> None:
    """Print the headline of each study whose report was asked for and is up to date."""
    for plan in PLANS.values():
        if (plan.folder, _HEADLINE_STEP) in ASKED and has_fresh_report(plan):
            files = {key: Path(plan.folder, file) for key, file in plan.steps[_HEADLINE_STEP].outputs.items()}
            text = f"\n{files['summary'].read_text(encoding='utf-8')}Report: {files['page']}"
            print(text.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding), flush=True)
