"""A chain of trivial jobs under the real supervisor, with a stand-in for Snakemake that takes no time."""

import hashlib
import json
import os
import shutil
import sys
import traceback
from contextlib import ExitStack, chdir
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from workflow.harness import stand_in_workflow, tiny, write_study

from reservoir._runs.loading import load
from reservoir._util.errors import USER_MISTAKE
from reservoir._workflow import build, job
from reservoir._workflow.launch import WARM_VARIABLE
from reservoir._workflow.ownership import LOG_HEADING
from reservoir._workflow.supervision import Supervisor

KILLED = 137
_SCRIPT = """
def main(task):
    before = "".join(file.read_text() for file in task.input.values())
    for name, file in task.output.items():
        file.write_text(f"PAR1 {name} {vars(task.study).get('seed', '')} [{before}] PAR1")
"""
_CHANGES_TO_FILES = ("open", "os.rename", "os.remove", "os.rmdir", "os.mkdir")


def supervisor_of(file, script):
    made, rules = build.Build(load([file])), SimpleNamespace()
    supervisor = Supervisor(stand_in_workflow(), rules, made, [file])

    def declare(name, reads, inputs, outputs):
        supervisor.inputs(name, **inputs)
        output = {key: made.path(file) for key, file in outputs.items()}
        params = {"script": str(script), "reads": reads}
        log, rule = [made.path(f"logs/{name}.log")], SimpleNamespace(params=SimpleNamespace())
        setattr(rules, name, SimpleNamespace(output=output, log=log, params=params, rule=rule))

    declare("first", ["inflow.record"], {}, {"record": "inflows/record.parquet"})
    for policy in made.study.policies:
        files = {"rule": f"policies/{policy}.csv", "traces": f"simulations/{policy}/1.parquet"}
        declare(policy, ["seed"], {"record": "inflows/record.parquet"}, files)
    tables = {policy: f"policies/{policy}.csv" for policy in made.study.policies}
    declare("report", ["name"], tables, {"page": "report.html", "table": "comparison.parquet"})
    supervisor.read_rules()
    return supervisor


class Toy:
    def __init__(self, home, **settings):
        self.home, self.file, self.settings = home, home / "study.yaml", tiny({"output": "out"} | settings)
        self.script = home / "toy.py"
        self.edit()
        self.script.write_text(_SCRIPT)

    def edit(self, **changes):
        self.settings |= changes
        write_study(self.file.parent, self.settings, self.file.name)

    def _surroundings(self):
        stack = ExitStack()
        stack.enter_context(chdir(self.home))
        stack.enter_context(mock.patch.dict(os.environ, {WARM_VARIABLE: ""}))
        return stack

    def _supervisor(self):
        return supervisor_of(self.file, self.script)

    def plan(self):
        """As a dry run makes it."""
        with self._surroundings():
            return self._supervisor().plan

    def run_step(self, plan, name):
        step, folder = plan.steps[name], Path(plan.folder)
        for file in (*step.outputs.values(), step.log):  # as Snakemake does before each job
            (folder / file).unlink(missing_ok=True)
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / step.log).write_text(f"{LOG_HEADING}{name}\n")
        with self._surroundings():
            job.run_step(plan, step)

    def _build(self, supervisor, until):
        supervisor.check()
        if supervisor.plan.due:
            supervisor.start()
        for name in list(supervisor.plan.due)[:until]:
            self.run_step(supervisor.plan, name)

    def run(self, until=None, killed_after=None):
        """Build in a process of its own, which dies at once after so many operations on files. Its status."""
        with self._surroundings():
            supervisor = self._supervisor()
            supervisor.build.steps  # noqa: B018 (read the code here, where that is cached)
            if child := os.fork():
                return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            status, operations = 1, iter(range(killed_after or 0))

            def die_in_time(event, arguments):
                if event in _CHANGES_TO_FILES and next(operations, None) is None:
                    os._exit(KILLED)

            try:
                if killed_after:
                    sys.addaudithook(die_in_time)
                self._build(supervisor, until)
                status = 0
            except SystemExit:
                status = USER_MISTAKE
            except BaseException:
                traceback.print_exc()
            finally:
                sys.stderr.flush()
                os._exit(status)


def names_in(folder):
    found = (file for file in folder.rglob("*") if not file.is_dir())
    return {name for file in found if not (name := str(file.relative_to(folder))).startswith(".done/")}


def as_first_release_left_it(folder):
    """Rewrite a folder's records as release 1.0 kept them."""
    record = json.loads((folder / ".done/plan.json").read_text())
    files = sorted(name for name in names_in(folder) if not name.startswith("superseded/"))
    for stamp in (folder / ".done/jobs").glob("*.json"):
        contents = [(folder / name).read_bytes() for name in json.loads(stamp.read_text())["files"]]
        marks = sorted(f"{len(data)} {hashlib.sha256(data[-65536:]).hexdigest()[:16]}" for data in contents)
        (folder / ".done" / stamp.stem).mkdir()
        (folder / ".done" / stamp.stem / ("a" * 20)).write_text("\n".join(["b" * 32, *marks, ""]))
        (folder / ".done" / f"{stamp.stem}.lock").touch()
        (folder / f"logs/{stamp.stem}.log").write_text("A note without a heading.\n")
    shutil.rmtree(folder / ".done/jobs")
    plan = {"format_version": 1, "study": record["study"], "data": {}, "files": files, "digests": {}}
    (folder / ".done/plan.json").write_text(json.dumps(plan))
