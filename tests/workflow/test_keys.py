"""Which jobs each edit of a study puts out of date. No job is run."""

import os
import re
import shutil

import pytest
from studies import CONFIG
from workflow.edits import DESIGN, EDITS, GENERATOR, LIFETIME, POLICIES, RECORD, SERVING, bases, solving
from workflow.harness import plan, tiny, write_study

from reservoir._study.validation import dotted_keys
from reservoir._study.view import merged

# These two show the whole study, so any edit reruns them.
SHOWING = {"provenance", "report"}
# A survey reaches the study as its figures, which this key leaves as they were.
UNSHOWN = {"dam.levels.decimal"}


def changed(before, after):
    names = {rule for rule, digests in after.items() if not digests <= before.get(rule, set())}
    return {re.sub(r"sweep_\d+_\d+", "sweep_batch", name) for name in names}


def possible(rules, planned):
    return rules & changed({}, planned)


def test_every_key_has_an_edit():
    keys = list(dotted_keys())
    leaves = {key for key in keys if not any(other.startswith(f"{key}.") for other in keys)}
    assert leaves | {"plant.tailwater"} == {*EDITS, "output"}


@pytest.mark.slow
@pytest.mark.parametrize("base", sorted({edit.base for edit in EDITS.values()}))
def test_each_key_reruns_what_uses_it_and_nothing_else(base, tmp_path):
    settings = bases(tmp_path)[base]
    settings["policies"] = list({*POLICIES, *settings["policies"]})
    before = plan(write_study(tmp_path, settings))
    found, expected = {}, {}
    for key, edit in EDITS.items():
        if edit.base == base:
            after = plan(write_study(tmp_path, merged(settings, {key: edit.value})))
            reruns = edit.reruns if key in UNSHOWN else edit.reruns | SHOWING
            found[key], expected[key] = changed(before, after), possible(reruns, after)
    assert found == expected


@pytest.mark.parametrize(
    ("base", "edit", "reruns"),
    [
        (
            {"operation": {"capacity": None}},
            {"economics.capacity_cost": 0.2},
            DESIGN | LIFETIME | solving(*SERVING),
        ),
        (
            {"operation": {"firm_energy": None}},
            {"economics.capacity_cost": 0.2},
            DESIGN | LIFETIME | solving(*SERVING),
        ),
        (
            {"operation": {"firm_energy": None}, "plant": None},
            {"economics.capacity_cost": 0.2},
            DESIGN | LIFETIME,
        ),
        (
            {"adaptive.target_volume": 0.9},
            {"ccp.method": "thesis"},
            DESIGN - solving("adaptive") | {"compare"},
        ),
        ({}, {"inflow.month_correlation": 0.4}, GENERATOR),
        ({}, {"simulation.shard_years": 5000}, set()),
        ({}, {"output": "elsewhere"}, set()),
        (
            {"simulation.shard_years": 100},
            {"simulation.years": 100},
            {
                "check_design",
                "compare",
                "long_run_lifetime",
                "stress_lifetime",
                *(f"validate_{name}" for name in POLICIES),
            },
        ),
    ],
)
def test_what_an_edit_reruns_follows_the_rest_of_the_study(base, edit, reruns, tmp_path):
    settings = tiny(base | {"policies": list(POLICIES)})
    before, after = (plan(write_study(tmp_path, study)) for study in (settings, merged(settings, edit)))
    assert changed(before, after) == possible(reruns | SHOWING, after)


def test_spelling_reruns_nothing(tmp_path):
    text = (CONFIG / "config.yaml").read_text()
    first, second = tmp_path / "first.yaml", tmp_path / "second.yaml"
    first.write_text(text + "policies: [markov, ccp]\n")
    text = text.replace("seed: 2000\n", "").replace("storage: 140", "storage: 140.0  # surveyed")
    second.write_text(
        f"policies: [ccp, markov]\nccp: {{method: exact}}\n{text.replace('100000', '1e5')}seed: 2000"
    )
    assert plan(first) == plan(second)


def test_a_record_counts_by_its_contents_and_not_its_date_or_folder(tmp_path):
    def planned(folder):
        return plan(
            write_study(
                folder, tiny({"inflow.record.path": "flat_brook.csv", "output": "out"}, "flat_brook.yaml")
            )
        )

    for name in ("here", "moved"):
        (tmp_path / name).mkdir()
        record = tmp_path / name / "flat_brook.csv"
        shutil.copy(CONFIG / "flat_brook.csv", record)
    before = planned(tmp_path / "here")
    assert changed(before, planned(record.parent)) == possible(SHOWING, before)

    dated, text = record.stat(), record.read_text().rstrip()
    record.write_text(text[:-1] + str((int(text[-1]) + 1) % 10) + "\n")
    os.utime(record, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    assert changed(before, planned(record.parent)) == possible(RECORD | SHOWING, before)
