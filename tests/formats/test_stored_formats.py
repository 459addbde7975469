"""Each folder holds a study and some of its results, as a release wrote them. They are never regenerated."""

from pathlib import Path

import pytest

import reservoir
from reservoir._inflows.generators.generator import Stream
from reservoir._model.simulator import simulate
from reservoir._model.site import site_of
from reservoir._store.design import stored_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import stored_generator
from reservoir._store.parquet import read_table
from reservoir._store.policy import stored_policy
from reservoir._store.version import FORMAT_VERSION

FOLDERS = [Path(__file__).with_name(str(version)) for version in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_an_earlier_study_and_its_results_still_open(folder):
    study, resolved = (reservoir.load_study(folder / name) for name in ("study.yaml", "resolved_study.yaml"))
    assert (resolved.dam, resolved.targets) == (study.dam, study.targets)
    assert stored_design(folder / "design.parquet").capacity == pytest.approx(reservoir.size(study).capacity)
    assert stored_distribution(folder / "distribution.parquet").mean == pytest.approx(
        study.inflow.moments.mean
    )
    years = stored_generator(folder / "generator.parquet").years(study.seed, Stream.VALIDATION, 0, 100)
    rows = read_table(folder / "comparison.parquet").to_pylist()
    assert [row["policy"] for row in rows] == ["aggregated", "markov"]
    for row in rows:
        rule = stored_policy(folder / f"{row['policy']}.parquet").rule
        energy = simulate(site_of(study), rule, years.previous, years.inflow).energy.sum() / 100
        assert energy == pytest.approx(row["mean_annual_energy"])
