"""Tells Snakemake which jobs are out of date, and guards the output folder while they run.

Snakemake goes by file dates and by records in the working folder, which a copy, a kill or another working
folder upsets. So the stamps decide, and Snakemake is told through each rule's inputs. One input of every
job is a small trigger file, rewritten whenever something is out of date. For a job that is out of date it
is newer than the results. For any other job it is marked `ancient`, as is any input whose date misleads.
"""

import atexit
import hashlib
import json
import math
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local, unpack
from snakemake.logging import logger

from reservoir._runs.study import unchecked
from reservoir._store.files import write_text
from reservoir._util.errors import InputError
from reservoir._util.locking import temporary
from reservoir._workflow import internals, terminal
from reservoir._workflow.build import Build, Declaration
from reservoir._workflow.configuration import configured_study
from reservoir._workflow.exits import exiting_on_mistakes
from reservoir._workflow.freshness import INSPECTED, origin_of
from reservoir._workflow.identity import refuse_other_study
from reservoir._workflow.internals import Snakemake
from reservoir._workflow.launch import warm_starts
from reservoir._workflow.location import PLANS_VARIABLE, PYTHON_VARIABLE, decoded, encoded, workflow_root
from reservoir._workflow.locks import sole_build
from reservoir._workflow.ownership import Inventory
from reservoir._workflow.plan import Plan, last_change
from reservoir._workflow.stamps import due_steps, read_json
from reservoir._workflow.tidying import begin

_WORKING = Path(".snakemake", "reservoir")
# How far back the trigger is dated. Snakemake fails a job whose input is newer than its results, and a dry
# run may rewrite the trigger just as a job of another run finishes.
_MARGIN_NS = 2 * 10**9


class _Run:
    """One run of Snakemake, which may import the workflow as several modules."""

    current: "_Run | None" = None

    def __init__(self, snakemake: Snakemake) -> None:
        self.workflow, self.studies, self.name = snakemake.workflow, 0, os.urandom(8).hex()
        self.held = ExitStack()
        atexit.register(self.held.close)
        os.environ[PYTHON_VARIABLE] = sys.executable
        if not snakemake.is_on_node:
            plans = (_WORKING / self.name).absolute()
            os.environ[PLANS_VARIABLE] = encoded(str(plans))
            for folder in (plans, *snakemake.temporary_folders):
                self.held.enter_context(temporary(folder))
        self.plans = Path(decoded(PLANS_VARIABLE))

    @classmethod
    def of(cls, snakemake: Snakemake) -> "_Run":
        if cls.current is None or cls.current.workflow is not snakemake.workflow:
            cls.current = cls(snakemake)
        return cls.current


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


class Supervisor:
    """For one build, and so one output folder."""

    def __init__(
        self, workflow: Any, rules: Any, build: Build, study_files: Sequence[Path] = (), origin: str = ""
    ) -> None:
        self.snakemake, self.rules, self.build = Snakemake(workflow), rules, build
        self.study_files, self._origin = study_files, origin
        self.folder = Path(build.path(""))
        self._inputs: dict[str, dict[str, str | list[str]]] = {}

    def inputs(self, rule: str, /, **files: str | list[str]) -> Any:
        """For `input`: the files that the rule of this name needs, by their paths in the output folder."""
        if rule in self._inputs:
            raise InputError(f"rule {rule}: another rule gives this name to `inputs`")
        self._inputs[rule] = files
        return unpack(lambda wildcards: self._inputs_of("/".join([rule, *wildcards]), files))

    def read_rules(self) -> None:
        """Call once every rule is declared. The build takes their `output` and `params` from Snakemake."""
        for name, inputs in self._inputs.items():
            rule = getattr(self.rules, name)
            log = re.fullmatch(rf"(.*)logs/{name}(/{{shard}})?\.log", rule.log[0], re.DOTALL)
            if not (log and all(file.startswith(log[1]) for _, file in rule.output.items())):
                raise InputError(f"rule {name}: keep its files in the output folder, and its log's name")
            # A module's `prefix` moves the files of the rules that are used.
            if Path(log[1]) != Path(self.build.path("")):
                self.folder = Path(log[1])
            outputs = {key: file[len(log[1]) :] for key, file in rule.output.items()}
            self.build.rules[name] = Declaration(inputs, outputs, **dict(rule.params.items()))
            internals.untrack_params(rule)

    @cached_property
    def _trigger(self) -> Path:
        return _WORKING / hashlib.sha256(os.fsencode(self.folder)).hexdigest()[:16]

    @cached_property
    def plan(self) -> Plan:
        """Refuses a build that would touch what is not its own. Moves nothing, as the run may be dry."""
        build, run, inventory = self.build, _Run.of(self.snakemake), Inventory(self.folder)
        files = [os.path.realpath(file) for file in self.study_files]
        plan = Plan(
            folder=os.path.abspath(self.folder),  # noqa: PTH100 (as a job finds it from its log)
            run=run.name,
            follows=inventory.run,
            study=build.settings,
            origin=self._origin,
            study_file=os.path.relpath(files[0], self.folder.resolve()) if files else "",
            inputs=[*files, *map(os.path.realpath, build.data_hashes)],
            recipes=build.recipes,
            steps=build.steps,
            due=due_steps(self.folder, build.steps, build.recipes),
        )
        refuse_other_study(plan, inventory.record)
        # A build under way may have finished a job since the records were read.
        if inventory.obstacles(plan) and (obstacles := Inventory(self.folder).obstacles(plan)):
            raise InputError(*obstacles)
        write_text(run.plans / f"{self._trigger.name}.json", json.dumps(plan, default=vars))
        if plan.due or not self._trigger.exists():
            self._pull_trigger(plan)
        terminal.PLANS[str(self.folder)] = plan
        return plan

    def _pull_trigger(self, plan: Plan) -> None:
        write_text(self._trigger, plan.run)  # new contents too, since Snakemake compares checksums
        date = last_change(self._trigger) - _MARGIN_NS
        os.utime(self._trigger, ns=(date, date))
        # A stale result that is as new as the trigger, or from the future, must look older.
        for name in plan.due:
            for file in plan.steps[name].outputs.values():
                if last_change(self.folder / file) > date - _MARGIN_NS:
                    os.utime(self.folder / file, ns=(date - _MARGIN_NS,) * 2)

    def _inputs_of(self, name: str, inputs: Mapping[str, str | list[str]]) -> dict[str, Any]:
        trigger, made = local(str(self._trigger)), math.inf
        if not self.snakemake.is_on_node:
            terminal.ASKED.add((self.plan.folder, name))
            if name not in self.plan.due:
                results = self.plan.steps[name].outputs.values()
                trigger, made = ancient(trigger), min(last_change(self.folder / file) for file in results)

        def spelt(file: str) -> str:
            path = self.build.path(file)
            return ancient(path) if last_change(self.folder / file) > made else path

        return {"trigger": trigger} | {
            key: spelt(files) if isinstance(files, str) else list(map(spelt, files))
            for key, files in inputs.items()
        }

    def check(self) -> None:
        """Call once every rule is declared. A mistake ends the run before any job starts."""
        self.read_rules()
        if INSPECTED.get() is None and not self.snakemake.is_on_node:
            with exiting_on_mistakes():
                due = self.plan.due
            if first := next(iter(due), None):
                logger.info(
                    f"{self.folder}: {len(due)} out of date; the first is {first}, because {due[first]}."
                )

    def start(self) -> None:
        """For `onstart`, which Snakemake calls if there is something to do and this is no dry run."""
        with exiting_on_mistakes():
            if self.snakemake.only_touches() and self.plan.due:
                raise InputError(
                    "--touch cannot make results up to date, as dates do not decide; leave it out"
                )
            if self.snakemake.uses_cluster():
                _refuse_unquotable(self.folder)
            try:
                _Run.of(self.snakemake).held.enter_context(sole_build(self.folder))
            except OSError as error:
                raise InputError(f"output: cannot write in {self.folder} ({error.strerror})") from None
            if not begin(self.plan):
                raise InputError(f"{self.folder}: another build has just run here; run the command again")
            if not self.snakemake.uses_cluster():
                _Run.of(self.snakemake).held.enter_context(warm_starts())
        internals.handle_sigterm_in_a_thread()

    def finish(self) -> None:
        """For `onsuccess`."""
        if terminal.ran_while_edited(self.plan):
            logger.warning("Code or input data changed during the build. Run the same command again.")
        if not terminal.IS_SHOWN.is_set():
            terminal.announce()
        internals.hasten_the_exit()

    def threads(self, wanted: int, slow_solvers: int) -> Callable[[Any], int]:
        """For `threads`. On one machine a solver leaves a core for each other, and one for short jobs."""

        def share(wildcards: Any) -> int:
            if wanted == 1 or self.snakemake.uses_cluster() or self.snakemake.is_on_node:
                return wanted
            return max(1, min(wanted, self.snakemake.workflow.cores - slow_solvers))

        return share

    def labels(self, result: str) -> Any:
        """For `report()`. Snakemake asks for them as it writes its report, which must embed nothing stale."""

        def labels_if_fresh(wildcards: Any) -> dict[str, str]:
            if not terminal.has_fresh_report(self.plan):
                raise InputError(f"{self.folder}: the results are out of date; build them before --report")
            return {"result": result}

        return labels_if_fresh


def supervised(workflow: Any, rules: Any, config: Mapping[str, Any], is_imported: bool) -> Supervisor:
    """For the study that the run names. A cluster's node takes it as it was when the run began."""
    snakemake = Snakemake(workflow)
    if (inspected := INSPECTED.get()) is not None:
        os.environ.setdefault(PLANS_VARIABLE, "")  # which `envvars` requires
        return Supervisor(workflow, rules, inspected)
    with exiting_on_mistakes():
        run = _Run.of(snakemake)
        run.studies += 1
        frozen = run.plans / f"study-{run.studies}.json"
        if not snakemake.is_on_node:
            study, files = configured_study(snakemake.config_files, config, is_imported)
            # Taken first, so that an edit made from now on cannot pass for part of this plan.
            origin, build = origin_of(study), Build(study)
            write_text(frozen, json.dumps({"study": build.settings, "data": build.data_hashes}))
            return Supervisor(workflow, rules, build, files, origin)
        if not (stored := read_json(frozen)):
            raise InputError(f"{frozen}: this node cannot read the plan; build on a disk that nodes share")
        build = Build(unchecked(stored["study"]))
        build.data_hashes = stored["data"]
        return Supervisor(workflow, rules, build)
