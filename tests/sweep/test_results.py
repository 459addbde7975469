"""A sweep's rows, held against each variant run as a study of its own."""

import csv
import json
import subprocess
import sys

import pyarrow as pa
import pytest
from studies import CONFIG, ROOT, SMALL_TARGETS, flat_brook, sai_buri

import reservoir
from reservoir._runs import models as _models
from reservoir._runs.sweep.batches import batches_of
from reservoir._runs.sweep.gathering import write_csv
from reservoir._runs.sweep.rows import batch_table
from reservoir._store.parquet import read_details, read_table
from reservoir._store.worded import worded_table


def rows_of(study, most=None):
    jobs = [json.loads(json.dumps(batch.given, sort_keys=True)) for batch in batches_of(study, most)]
    tables = [
        batch_table(job["base"], dict(job["values"]), job["first"], job["policies"], job["years"])
        for job in jobs
    ]
    return worded_table(pa.concat_tables(tables)).to_pylist()


def test_each_row_is_the_design_of_its_own_study_in_any_layout(swept):
    study = swept(
        {
            "targets": [30, SMALL_TARGETS],
            "reliability": [{"flood": 0.7, "target": 0.6}, {"carryover": 0.9999}],
            "inflow.distribution": ["gamma", "lognormal"],
        }
    )
    rows = rows_of(study)
    assert rows == rows_of(study, 1) == rows_of(study, 3)
    assert [row["point"] for row in rows] == list(range(1, 9))
    assert {row["feasible"] for row in rows} == {True, False}
    for row in rows:
        changes = json.loads(row["settings"])
        changes |= {f"reliability.{key}": value for key, value in changes.pop("reliability").items()}
        design = reservoir.size(sai_buri(changes))
        names = ["feasible", "reason", "capacity", "firm_energy", "net_benefit", "dead_storage_reliability"]
        assert [row[name] for name in names] == [getattr(design, name) for name in names]


def test_a_clash_is_a_row_and_spoils_only_the_policies_that_it_concerns(swept):
    rows = rows_of(swept("dam.max_capacity: [600, 1950]", policies=["standard"], years=100))
    assert [row["feasible"] for row in rows] == [False, False, True, False]
    assert "dam.initial_storage: 669 MCM does not fit" in rows[0]["reason"]
    assert "operation.capacity: 2000 MCM is above" in rows[3]["reason"]


def test_points_share_the_fit_of_their_inflow(swept, monkeypatch):
    study = swept("{targets: [1, 2, 3], inflow.distribution: [gamma, normal]}")
    _models._cumulative.cache_clear()
    fits, fit = [], _models.fit_cumulative
    monkeypatch.setattr(_models, "fit_cumulative", lambda *data: fits.append(data) or fit(*data))
    assert len(rows_of(study)) == 6
    assert len(fits) == 2


def test_another_source_of_inflow_replaces_the_studys(swept, tmp_path):
    (tmp_path / "brook.csv").write_text((CONFIG / "flat_brook.csv").read_text())
    (tmp_path / "empty.csv").write_text("")
    moments = {"mean": list(range(10, 130, 10)), "sd": list(range(3, 27, 2))}
    sources = [{"moments": moments}, {"record": {"path": "brook.csv"}}, {"record": {"path": "empty.csv"}}]
    given, copied, empty = rows_of(swept({"inflow": sources}, example="flat_brook.yaml"))
    assert (
        given["capacity"]
        == reservoir.size(flat_brook({"inflow.record": None, "inflow.moments": moments})).capacity
    )
    assert copied["capacity"] == pytest.approx(116.32, abs=0.01)
    assert not empty["feasible"]
    assert "empty.csv" in empty["reason"]


def test_simulated_rows_match_the_traces_of_their_own_study(swept):
    study = swept("operation.firm_energy: [4000, 7000]", policies=["standard", "ccp"], years=500)
    rows = rows_of(study)
    assert rows == rows_of(study, 1)
    assert [row["policy"] for row in rows] == ["ccp", "standard"] * 2
    for row in rows[2:]:
        own = sai_buri({"operation.firm_energy": 7000, "simulation.years": 500})
        traces = reservoir.simulate(own, reservoir.solve_policy(own, row["policy"]))
        energy, release, end = (
            traces[name].to_numpy().reshape(-1, 12) for name in ("energy", "release", "storage_end")
        )
        assert row["mean_annual_energy"] == pytest.approx(energy.sum() / 500)
        assert row["worst_firm_energy"] == (energy >= row["firm_energy"] * (1 - 1e-6)).mean(axis=0).min()
        assert row["worst_carryover"] == (end[:, -1] >= 669).mean()
        assert row["target_volume"] == pytest.approx(
            release.clip(max=own.targets).sum() / 500 / sum(own.targets)
        )
        assert row["net_benefit"] == pytest.approx(
            0.431 * row["firm_energy"] - 380.9 - 0.136 * row["capacity"]
        )


def test_text_stays_text_in_the_csv(tmp_path):
    texts = ["=1+1", " @x", "-2+3", "+1", "\tx", 'a,"b"\n=c', "é"]
    write_csv(tmp_path / "t.csv", pa.table({"text": texts, "number": [-1.5] * 7}))
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert rows == [[text, "-1.5"] for text in [*(f"'{text}" for text in texts[:5]), *texts[5:]]]


@pytest.mark.slow
def test_the_workflow_gathers_one_table_and_notices_an_edit(tmp_path):
    def build(values, *options):
        (tmp_path / "sweep.yaml").write_text(f"output: out [1] 'é'\nsweep:\n  values: {values}")
        command = [sys.executable, "-m", "snakemake", "sweep", "-s", ROOT / "Snakefile", "-c1", *options]
        files = ["--configfile", CONFIG / "config.yaml", "sweep.yaml"]
        done = subprocess.run([*command, *files], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    build(f"{{targets: [0, {SMALL_TARGETS}], dam.initial_storage: [669, 2400]}}")
    result = tmp_path / "out [1] 'é'" / "sweep.parquet"
    table = read_table(result).to_pydict()
    assert read_details(result)["keys"] == ["dam.initial_storage", "targets"]
    assert table["dam.initial_storage"] == [669, 669, 2400, 2400]
    assert table["targets"][:2] == ["0.0", json.dumps([float(target) for target in SMALL_TARGETS])]
    assert table["firm_energy"] == [pytest.approx(6061.1, abs=0.1)] * 2 + [None] * 2
    assert len(result.with_suffix(".csv").read_text().splitlines()) == 5
    assert "sweep_000001_000004" in build(
        f"{{targets: [1, {SMALL_TARGETS}], dam.initial_storage: [669, 2400]}}", "-n"
    )


def test_moments_that_need_the_study_s_correlation_are_sized(swept):
    """Month 2 adds so little water that only its tie to month 1 can give it this spread."""
    moments = {"mean": [100, 100.01, *range(200, 1200, 100)], "sd": [60, 60.02, *range(100, 400, 30)]}
    study = swept(
        "inflow.month_correlation: [0, 0.5]", {"inflow.moments": moments}, policies=["ccp"], years=100
    )
    apart, tied = rows_of(study)
    assert "no generator can reach" in apart["reason"]
    assert tied["capacity"] == reservoir.size(study).capacity
    assert tied["feasible"]
