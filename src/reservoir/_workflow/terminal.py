"""The headline that ends a run. Snakemake's `onsuccess` is not called when there is nothing to do."""

import atexit
import sys
from pathlib import Path
from typing import Any


def _finished(workflow: Any, rule: str) -> bool:
    """Whether the user's own command ran every job that it needed, with `rule` among those asked for."""
    # Only a run makes a scheduler. Listing, linting and drawing the graph do not.
    if getattr(workflow, "scheduler", None) is None or not workflow.is_main_process:
        return False
    if workflow.dryrun or workflow.touch or workflow.remote_execution_settings.immediate_submit:
        return False
    unfinished = list(workflow.dag.needrun_jobs())
    return not unfinished and any(job.rule.name == rule for job in workflow.dag.jobs)


def announce_at_exit(workflow: Any, rule: str, summary: str, report: str) -> None:
    # Snakemake leaves the working folder before the process ends.
    summary_file, report_file = Path(summary).absolute(), Path(report).absolute()

    def announce() -> None:
        if _finished(workflow, rule) and summary_file.is_file():
            text = f"\n{summary_file.read_text(encoding='utf-8')}Report: {report_file}"
            print(text.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))

    atexit.register(announce)
