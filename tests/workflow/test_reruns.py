"""Real builds after real edits."""

import hashlib
import json
import os
import random
import shutil
from collections import defaultdict

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from studies import CONFIG
from workflow.edits import EDITS, bases
from workflow.harness import (
    build,
    call,
    copy_checkout,
    current_results,
    finished,
    plan,
    results,
    results_from_scratch,
    rules_run,
    rules_run_here,
    snakemake_command,
    tiny,
    write_study,
)

from reservoir._runs.loading import load
from reservoir._study.view import merged

HOSTILE_NAME = "../Río {x} $(touch ran) `touch ran`; '); DROP TABLE t; --\""


def rules_due(before, after):
    return {rule for rule, digests in after.items() if not digests <= before.get(rule, set())}


@pytest.mark.slow
def test_a_series_of_edits_ends_as_a_clean_build_would(tmp_path):
    folder = tmp_path / "l'été [1] $HOME*"
    output = folder / "out"
    settings = tiny({"name": HOSTILE_NAME, "policies": ["ccp", "standard"], "simulation.shard_years": 100})
    study = write_study(folder, settings)
    build(study)
    (output / "mine.parquet").write_text("the user's own")

    edits = [{"policies": ["ccp"]}, {"simulation.years": 100, "economics.currency": "euro"}]
    for edit in random.Random(6).sample(edits, len(edits)):
        before, settings = plan(study), merged(settings, edit)
        write_study(folder, settings)
        # Neither Snakemake's records nor the dates of the files may matter.
        shutil.rmtree(folder / ".snakemake")
        ran = rules_run(study)
        assert ran == rules_due(before, plan(study))
        assert not ran & {"size", "solve_ccp", "simulate_ccp", "stress_ccp"}

    (output / "mine.parquet").unlink()
    assert results(output) == results_from_scratch(study, tmp_path / "clean")
    assert not list(output.rglob("*standard*.tsv"))
    assert not list(tmp_path.rglob("ran"))
    assert "Nothing to be done" in call(snakemake_command(study), folder)

    assert load([output / "resolved_study.yaml"]) == load([study])
    for file in output.rglob("*.parquet"):
        assert pq.read_schema(file).metadata[b"reservoir.format_version"] == b"1"


def test_provenance_names_the_study_data_seed_and_versions(tmp_path):
    study = write_study(tmp_path, tiny(example="flat_brook.yaml"))
    overrides = ["seed=1e1", "name=007", "plant=null", "dam={max_release: 50}", "simulation.years=300"]
    study.write_text(study.read_text(), encoding="utf-16")
    thesis = tmp_path / "results/thesis/report.html"
    thesis.parent.mkdir(parents=True)
    thesis.write_text("not this build's to clear")
    build(study, "provenance", "--config", *overrides)
    assert thesis.exists()

    stored = json.loads((tmp_path / "out" / "provenance.json").read_text())
    record = CONFIG / "flat_brook.csv"
    assert stored["input_sha256"] == {str(record): hashlib.sha256(record.read_bytes()).hexdigest()}
    assert (stored["seed"], stored["versions"]["numpy"]) == (10, np.__version__)
    assert (stored["study"]["name"], stored["study"]["plant"]) == ("007", None)
    assert (stored["study"]["dam"]["max_release"], stored["study"]["dam"]["dead_storage"]) == ([50] * 12, 8)
    assert stored["study"]["simulation"]["years"] == 300


@pytest.mark.slow
@pytest.mark.parametrize("base", sorted({edit.base for edit in EDITS.values()}))
def test_after_an_edit_of_any_key_the_results_equal_a_clean_builds(base, tmp_path):
    """Keys are edited together only where they rerun the same rules, so that none hides another."""
    rounds = defaultdict(dict)
    for key, edit in EDITS.items():
        if edit.base == base:
            rounds[edit.reruns][key] = edit.value
    settings = bases(tmp_path)[base]
    study = write_study(tmp_path, settings)
    rules_run_here(study)
    for number, edit in enumerate(random.Random(base).sample(list(rounds.values()), len(rounds))):
        before, settings = plan(study), merged(settings, edit)
        write_study(tmp_path, settings)
        assert rules_run_here(study) == rules_due(before, plan(study)), edit
        assert results(tmp_path / "out") == results_from_scratch(study, tmp_path / f"clean{number}"), edit


@pytest.mark.slow
def test_one_target_is_built_afresh_and_leaves_nothing_stale_beside_it(tmp_path):
    settings, output = tiny(), tmp_path / "out"
    study = write_study(tmp_path, settings)
    build(study)
    first = results(output)

    write_study(tmp_path, merged(settings, {"dam.dead_storage": 150}))
    shutil.rmtree(tmp_path / ".snakemake")
    target = output / "policies" / "ccp.parquet"
    assert "solve_ccp" in build(study, target, "--dry-run")
    assert results(output) == first
    assert rules_run(study, target) == {"size", "solve_ccp", "describe_ccp"}

    clean = results_from_scratch(study, tmp_path / "clean")
    assert current_results(output).items() < clean.items()
    assert results(output / "superseded")["comparison.parquet"] == first["comparison.parquet"]
    assert not (output / "report.html").exists()
    assert (output / "superseded" / "report.html").exists()

    # Dates that make every old file look fresh.
    for file in output.rglob("*"):
        os.utime(file, (1e9, 1e9))
    build(study)
    assert results(output) == clean


@pytest.mark.slow
def test_a_moved_folder_and_a_new_layout_of_shards_keep_their_numbers(reference, tmp_path):
    settings, expected = reference
    study = write_study(tmp_path, merged(settings, {"simulation.shard_years": 200}))
    build(study, "--cores", "1")
    whole = pq.read_table(tmp_path / "out/simulations/ccp")
    comparison = pd.read_parquet(tmp_path / "out/comparison.parquet")

    moved = (tmp_path / "out").rename(tmp_path / "moved")
    overrides = "--config", "output=moved"
    assert rules_run(study, *overrides, output=moved) == {"provenance", "report"}
    call(snakemake_command(study, *overrides, "simulation={shard_years: 100}", "sweep=null"), tmp_path)
    assert results(moved) == expected
    assert pq.read_table(moved / "simulations/ccp").equals(whole)
    pd.testing.assert_frame_equal(
        pd.read_parquet(moved / "comparison.parquet"), comparison, rtol=1e-12, atol=0
    )


@pytest.mark.slow
def test_edited_code_reruns_what_uses_it_even_if_edited_during_a_build(tmp_path):
    with_the_copy = copy_checkout(tmp_path)
    study, module = write_study(tmp_path, tiny()), tmp_path / "src/reservoir/_solvers/ccp/bounds.py"
    original = module.read_text()

    def rerun():
        return rules_run(study, "bounds", env=with_the_copy)

    assert rerun() == {"fit_distribution", "bounds"}
    module.write_text(original + "# A comment.\n")
    assert rerun() == set()
    module.write_text(original.replace('"alpha_max"', '"renamed"'))
    assert rerun() == {"bounds"}
    assert "renamed" in pq.read_table(tmp_path / "out/ccp/bounds.parquet")["name"].to_pylist()

    module.write_text(original + "\n__import__('os').utime(__file__)\n")
    assert "changed during the build" in build(study, "bounds", env=with_the_copy)
    assert "bounds" not in finished(tmp_path / "out")
