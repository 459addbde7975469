"""A promise is added by one entry in the table."""

import numpy as np
import pytest
from studies import flat_brook

import reservoir
from reservoir._evaluation.validation import validate
from reservoir._model.promises import CRITERIA, Criterion
from reservoir._model.site import site_of
from reservoir._store.parquet import write_table

LEAST_FLOW = 4.5
MINIMUM_FLOW = Criterion(
    "Minimum flow",
    "the river below gets its minimum flow",
    "release",
    lambda *_: LEAST_FLOW,
    reliability=0.95,
    penalty_weight=1000,
)
GRID = {"storages": 30, "releases": 12, "outcomes": 8}
STUDY = {
    "simulation.years": 500,
    "operation": {"capacity": 150, "firm_energy": 0},
    "sdp": {"independent": GRID, "markov": GRID, "aggregated": GRID | {"stages": 2}},
}


@pytest.mark.parametrize("name", ["independent", "markov", "aggregated"])
def test_the_programmes_keep_a_promise_on_the_release(name, monkeypatch, tmp_path):
    study = flat_brook(STUDY)

    def worst_month():
        traces = reservoir.simulate(study, reservoir.solve_policy(study, name))
        release = traces["release"].to_numpy().reshape(-1, 12)
        return traces, np.mean(release >= LEAST_FLOW * (1 - 1e-6), axis=0).min()

    assert worst_month()[1] < 0.5
    monkeypatch.setitem(CRITERIA, "minimum_flow", MINIMUM_FLOW)
    traces, reached = worst_month()
    assert reached >= MINIMUM_FLOW.reliability

    write_table(tmp_path / "traces.parquet", traces)
    rows = validate(site_of(study), 150.0, 0.0, {1: tmp_path / "traces.parquet"}).criteria
    assert min(row["simulated"] for row in rows if row["criterion"] == "minimum_flow") == reached
