"""What happens around the jobs of a build, and all that reaches into Snakemake's workflow object.

Snakemake goes by file dates and by records in the working folder, which a copy, a kill or another working
folder upsets. So the stamps decide what is out of date, and Snakemake is told. Its own `onstart` comes too
late for that, and a Snakefile is parsed before it is known whether the run is a dry one.
"""

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger

from reservoir._store.files import write_text
from reservoir._store.version import FORMAT_VERSION, refuse_newer
from reservoir._util.errors import InputError
from reservoir._workflow.build import Build
from reservoir._workflow.exits import exiting_on_mistakes
from reservoir._workflow.location import PLAN_VARIABLE, encoded, workflow_root
from reservoir._workflow.locks import locked
from reservoir._workflow.stamps import STATE_FOLDER, plan_file, read_plan
from reservoir._workflow.steps import Step, digests_of, outdated, steps_of
from reservoir._workflow.tidying import drop_superseded, set_aside, strays


class _Run:
    def __init__(self, workflow: Any, build: Build) -> None:
        self.build, self.output = build, Path(build.path(""))
        self.steps = steps_of(workflow.rules)
        self.digests = digests_of(self.steps)
        self.wanted = set(workflow.get_rule("all").input)
        self.to_do: list[Step] = []
        self.begun = False

    def begin(self, asked: set[str]) -> None:
        """The plan goes last: it is what lets jobs run, and until then it lists the earlier files."""
        # Rules with a folder of their own, as the thesis has, are left alone unless they are asked for.
        apart = {
            step.rule for step in self.steps if self.output / STATE_FOLDER not in Path(step.stamp).parents
        }
        if not apart & asked:
            self.to_do = [step for step in self.to_do if step.rule not in apart]
        file = plan_file(self.output)
        before = read_plan(file)
        refuse_newer(self.output, before.get("format_version", 0))
        expected = {Path(file) for step in self.steps for file in (step.stamp, *step.results, *step.logs)}
        old = [Path(file) for step in self.to_do for file in (step.stamp, *step.results)]
        set_aside(self.output, [*old, *strays(self.output, expected, before.get("files", []))])
        plan = {
            "format_version": FORMAT_VERSION,
            "study": self.build.study.model_dump(mode="json"),
            "data": self.build.data_hashes,
            "files": sorted(os.path.relpath(file, self.output) for file in expected),
            "digests": self.digests,
        }
        if plan != before:
            write_text(file, json.dumps(plan))
        self.begun = True

    def end(self) -> None:
        """A job that ran while its code or data was edited may have seen either version."""
        if not self.begun:
            return
        edited = {name for name, job in self.build.jobs.items() if job.sources_edited()}
        if unsure := [step for step in self.to_do if step.rule in edited and Path(step.stamp).exists()]:
            logger.warning("Code or inflow data changed during the build. Run the same command again.")
        for step in unsure:
            Path(step.stamp).unlink(missing_ok=True)
        if all(Path(step.stamp).exists() for step in self.to_do if step.stamp in self.wanted):
            drop_superseded(self.output)


def _refuse_unquotable(output: Path) -> None:
    """Executors put these paths in a shell command, without quoting that can be trusted."""
    marks = r"""['"`$\\]"""
    paths = {"output": output, "the working folder": Path.cwd(), "the package's folder": workflow_root()}
    problems = [
        f"{name}: a cluster cannot take quotes, $ or \\ in {path}; choose another folder"
        for name, path in paths.items()
        if re.search(marks, str(path))
    ]
    if re.search(r"[^\w./@+,:=-]", sys.executable):
        problems.append(f"{sys.executable}: a cluster cannot start this path; install in a plainer one")
    if problems:
        raise InputError(*problems)


@contextmanager
def _sole_build(workflow: Any, output: Path) -> Iterator[None]:
    """Snakemake's own lock outlives a kill, and one study's end clears another's. It is the fallback."""
    with ExitStack() as stack:
        try:
            if stack.enter_context(locked(output / STATE_FOLDER / "build.lock", wait=False)):
                workflow.execution_settings.lock = False
        except BlockingIOError:
            raise InputError(
                f"{output}: another build is writing here; wait, or set another output"
            ) from None
        except OSError as error:
            raise InputError(f"output: cannot write in {output} ({error.strerror})") from None
        yield


def supervise(workflow: Any, build: Build) -> None:
    """Call once every rule is declared."""
    if not workflow.is_main_process:
        return
    run = _Run(workflow, build)
    workflow.localrules(*(name for name, job in build.jobs.items() if job.is_tiny))
    # Nodes take the study from the plan, so that no option of the user's passes through their shells.
    os.environ[PLAN_VARIABLE] = encoded(str(plan_file(run.output).absolute()))
    workflow.register_envvars(PLAN_VARIABLE)
    workflow.config_settings.config_args, workflow.config_settings.configfiles = [], []
    build_dag, execute = workflow._build_dag, workflow.execute

    def build_dag_from_stamps() -> None:
        run.to_do = outdated(run.steps, run.digests)
        workflow.dag.forcefiles.update(step.stamp for step in run.to_do)
        build_dag()
        if workflow.executor_plugin and not workflow.dryrun:
            run.begin({job.rule.name for job in workflow.dag.jobs})
            workflow.iocache.deactivate()  # it remembers the files that have just been moved

    def execute_supervised(executor_plugin: Any, **settings: Any) -> Any:
        workflow.dag_settings.rerun_triggers = {RerunTrigger.MTIME}
        # The stamps know which jobs a kill cut short, and no job of a killed build is waited for.
        workflow.execution_settings.ignore_incomplete = workflow.dag_settings.force_incomplete = True
        with exiting_on_mistakes(), ExitStack() as stack:
            if executor_plugin.common_settings.non_local_exec:
                _refuse_unquotable(run.output)
            if not executor_plugin.common_settings.dryrun_exec:
                stack.enter_context(_sole_build(workflow, run.output))
                stack.callback(run.end)
            return execute(executor_plugin=executor_plugin, **settings)

    workflow._build_dag, workflow.execute = build_dag_from_stamps, execute_supervised
