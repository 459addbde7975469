"""All that we use of Snakemake beyond its manual, but for `is_imported`, which only the Snakefile can tell.

tests/workflow/test_internals.py fails if any of it changes, and pyproject.toml caps the version.
"""

import atexit
import gc
import signal
import threading
from pathlib import Path
from typing import Any


class Snakemake:
    """One run of it, seen through the Snakefile's `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.is_on_node: bool = not workflow.is_main_process  # a cluster's, which reads the rules again
        given = [Path(file).absolute() for file in workflow.overwrite_configfiles or ()]
        named = [Path(file).absolute() for file in workflow.configfiles]
        self.config_files = [file for file in named if file not in given] + given
        made = [workflow.snakemake_tmp_dir, getattr(workflow.sourcecache.runtime_cache, "name", None)]
        self.temporary_folders = [Path(folder) for folder in made if folder]

    # These two are known only once the rules have been read.
    def uses_cluster(self) -> bool:
        return self.workflow.non_local_exec

    def only_touches(self) -> bool:
        return self.workflow.touch

    def target_too(self, asked: Any, follower: Any) -> None:
        """Whoever names the one rule as a target, or after `--until`, gets the other as well."""
        workflow, prepare = self.workflow, self.workflow._prepare_dag

        def prepare_with_follower(*arguments: Any, **options: Any) -> None:
            settings = workflow.dag_settings  # which Snakemake learns only after it has read the rules
            if asked.rule.name in settings.targets and workflow.is_rule(follower.rule.name):
                settings.targets = {*settings.targets, follower.rule.name}
            if asked.rule.name in settings.until and workflow.is_rule(follower.rule.name):
                settings.until = {*settings.until, follower.rule.name} - {asked.rule.name}  # both would fail
            prepare(*arguments, **options)

        workflow._prepare_dag = prepare_with_follower


def untrack_params(rule: Any) -> None:
    """Snakemake would import pandas to compare them, and rerun a job whose data has only moved."""
    for name, value in rule.params.items():  # it leaves alone those that seem to derive from `input`
        setattr(rule.rule.params, name, lambda wildcards, input, value=value: value)


def handle_sigterm_in_a_thread() -> None:
    """Snakemake's handler waits for a lock that the thread which it interrupts may hold, and then hangs."""
    handler = signal.getsignal(signal.SIGTERM)
    if callable(handler) and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *caught: threading.Thread(target=handler, args=caught).start())


def hasten_the_exit() -> None:
    """Python would wait a second for the timers of Snakemake's rate limit, and then sweep up its heap."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and "JobScheduler" in repr(thread.function):
            thread.cancel()
    atexit.register(gc.freeze)
