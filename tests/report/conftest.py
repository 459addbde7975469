"""Small studies built by the workflow's own scripts, in this process, to spare each job's start-up."""

import fcntl
import itertools
import json
import os
import shutil
from collections import defaultdict
from functools import cache, partial

import pytest
from studies import CONFIG, flat_brook, sai_buri

from reservoir._report.report import sections_of
from reservoir._report.results import ResultRows
from reservoir._report.sources import files_read
from reservoir._solvers.constrained.bound import Bounds, Resolution
from reservoir._solvers.curves.stages import SHORT
from reservoir._store.parquet import read_details, read_table, write_table
from reservoir._util.rows import columns_of
from reservoir._util.threads import THREADS_VARIABLE
from reservoir._workflow.freshness import declared_build
from reservoir._workflow.job import call_script

HOSTILE = (
    """=1+1 </script><script>window.ran = 1</script> <img src=x onerror="window.ran = 1"> "'\\ {{ 7 }}"""
)
GRID = {"storages": 15, "releases": 10, "outcomes": 8}
SMALL = {
    "output": "results/unused",  # `build` is told where to write
    "simulation": {"years": 2000, "long_runs": 20, "long_run_years": 10},
    "uncertainty": {"resamples": 3, "years": 300},
    "sdp": {
        "adaptive": {**GRID, "states": 3},
        "markov": {**GRID, "states": 3},
        "aggregated": {**GRID, "outcomes": 4},
    },
}

# The solvers run on less than a study can ask for, since these tests read designs and do not judge them.
HASTE = {
    "_solvers.curves.samples._SEARCH_RUNS": 32,
    "_solvers.curves.samples._SHORT_YEARS": 55,
    "_solvers.curves.samples._LONG_YEARS": 110,
    "_solvers.curves.samples._CONFIRMING_YEARS": (15_000, 15_000),
    "_solvers.curves.stages.SHORT": SHORT._replace(most_iterations=3),
    "_solvers.curves.stages._FINALISTS": 1,
    "_solvers.curves.frontier._LADDER": (1, 0.7, 0.45),
    "_solvers.constrained.design.CONFIRMATION_YEARS": 20_000,
    "_solvers.constrained.design._SEARCH_YEARS": 2000,
    "_policies.lifetime_bounds.Bounds": partial(Bounds, resolution=Resolution(15, 10, 3, 8, 5, 4)),
    "_evaluation.foresight._STORAGES": 30,
    "_evaluation.foresight._RELEASES": 10,
    "_inflows.diagnostics._RUNS": 200,
    "_inflows.droughts._RUNS": 100,
}


def build(study, folder, done):
    """`done` has the folder of each job that has run, by its digest. The same job is copied from there."""
    planned = declared_build(study)
    for step in (step for step in planned.steps.values() if step.rule != "report"):
        files = {name: folder / file for name, file in step.outputs.items()}
        if done.setdefault(step.digest, folder) == folder:
            call_script(planned.recipes[step.rule], step, planned.study, folder, files)
            continue
        for name, file in files.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(done[step.digest] / step.outputs[name], file)


def studies(folder):
    lines = (CONFIG / "flat_brook.csv").read_text().splitlines()
    (folder / "gap.csv").write_text("\n".join(lines[:100] + lines[107:200] + ["lost,,1.5"] + lines[200:290]))
    gap = {"inflow.record.path": str(folder / "gap.csv")}
    tables = {
        "grouped": {"path": str(CONFIG / "sai_buri_grouped.csv"), "years": 20},
        "distribution": "lognormal",
    }
    survey = {"storage": [0, 300, 1000, 2500], "elevation": [25, 42, 58, 76], "area": [0, 30, 60, 100]}
    demands = [
        {"name": HOSTILE[:40], "volume": 1, "reliability": 0.95},
        {"name": "farms, dam.capacity 2", "volume": 3, "reliability": 0.85},
    ]
    months = (f"1950-{month:02},{30 + month}" for month in range(1, 13))
    (folder / "seen.csv").write_text("\n".join(["date,storage", *months]))
    operation = {
        "release": "responsive",
        "firm_energy": 450,
        "rule": {"zones": [{"below": 20, "target": 0.8}]},
        "observed": {"path": str(folder / "seen.csv"), "storage": "storage"},
    }
    return {
        "sai_buri": sai_buri(
            {**SMALL, "policies": ["ccp", "aggregated", "adaptive"], "adaptive.capacity": 1400}
        ),
        "infeasible": flat_brook({**SMALL, **gap, "dam.max_capacity": 55, "policies": ["ccp", "standard"]}),
        "no_plant": flat_brook(
            {**SMALL, **gap, "plant": None, "economics": None, "reliability.firm_energy": None}
            | {"policies": ["ccp", "markov"]}
        ),
        "existing": flat_brook(
            {**SMALL, **gap, "dam.max_capacity": None, "dam.capacity": 55, "economics": None}
            | {
                "operation.rule": {"zones": [{"below": 20, "target": 0.8}]},
                "policies": ["ccp", "standard", "own"],
            }
        ),
        "lifetime": flat_brook({**SMALL, "dam.initial_storage": 20, "policies": ["ccp", "lifetime"]}),
        "rerun": flat_brook(
            {**SMALL, **gap, "dam.max_capacity": None, "dam.capacity": 55, "economics": None}
            | {"targets": None, "reliability.target": None, "demands": demands, "dam.evaporation": 40}
            | {"dam.levels": {"storage": [0, 20, 60], "elevation": [1100, 1112, 1120], "area": [0, 3, 6]}}
            | {"plant": {"efficiency": 0.85, "tailwater": 1080}, "dam.max_release": 15}
            | {"operation": operation, "lifetime.zones": 1, "policies": ["standard", "lifetime", "own"]}
        ),
        "odd": sai_buri(
            {**SMALL, "name": HOSTILE, "economics.currency": HOSTILE[:40], "inflow": tables, "targets": None}
            | {"reliability.target": None, "reliability.flood": 0, "policies": ["standard"]}
            | {"plant": {"efficiency": 0.72, "tailwater": 10}, "dam.levels": survey, "dam.evaporation": 60}
        ),
    }


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The results of a study, which is built once under its name, however many workers the tests have."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    done = {}

    def once(name, study, *, from_scratch=False):
        folder = root / f"report-{name}"
        with folder.with_suffix(".lock").open("a") as lock, pytest.MonkeyPatch.context() as patched:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "built").exists():
                patched.setenv(THREADS_VARIABLE, "1")  # on work this small, threads only wait for one another
                for constant, value in HASTE.items():
                    patched.setattr(f"reservoir.{constant}", value)
                build(study, folder, {} if from_scratch else done)
                (folder / "built").touch()
        return ResultRows({short: folder / file for short, file in files_read(study).items()})

    return once


@pytest.fixture(scope="session")
def results_of(built, tmp_path_factory):
    defined = studies(tmp_path_factory.mktemp("inputs"))
    files_of = cache(lambda name: built(name, defined[name]).files)
    return lambda name: ResultRows(files_of(name))


@pytest.fixture(scope="session")
def sections(results_of):
    """A study's sections, by title."""
    return cache(lambda name: {one.title: one for one in sections_of(results_of(name))})


@pytest.fixture
def hostile():
    return HOSTILE


@pytest.fixture
def edited(tmp_path):
    """The same results, with `changes` made to the matching rows of one table."""

    def with_changes(results, table, changes, **matching):
        file, path = results.files[table], tmp_path / f"{table}.parquet"
        rows = [
            row | changes if matching.items() <= row.items() else row for row in read_table(file).to_pylist()
        ]
        write_table(path, columns_of(rows, " ".join(rows[0])), read_details(file))
        return ResultRows({**results.files, table: path})

    return with_changes


@pytest.fixture
def with_sweep(results_of, tmp_path):
    """Sai Buri with a made-up sweep, in which every seventh point has no design."""

    def swept(values):
        columns = defaultdict(list)
        for point, chosen in enumerate(itertools.product(*values.values())):
            feasible = point % 7 != 1
            row = {
                "point": point,
                "settings": json.dumps(dict(zip(values, chosen, strict=True))),
                "policy": "ccp",
                "feasible": feasible,
                "reason": "" if feasible else f"Clash {point}. {HOSTILE * 3}",
                **dict.fromkeys(
                    ("capacity", "firm_energy", "net_benefit"), 1e3 + point if feasible else None
                ),
            }
            for name, value in row.items():
                columns[name].append(value)
        write_table(tmp_path / "sweep.parquet", dict(columns), {"keys": list(values)})
        return ResultRows({**results_of("sai_buri").files, "sweep": tmp_path / "sweep.parquet"})

    return swept
