"""Release 1.0's results: a folder that it built still opens, and both examples' tables are as it made them.

`python tests/formats/test_released_results.py RESULTS` makes the digests from a folder of that release's
builds. Like the other stored files, they are not made again from later code.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import reservoir

DIGESTS = Path(__file__).parent / "1" / "examples.json"
EXAMPLES = {"sai-buri": "config.yaml", "flat-brook": "flat_brook.yaml"}
# The adaptive design comes from a search, which may be improved.
POLICIES = ["ccp", "independent", "restricted", "aggregated", "markov", "standard"]
# The traces are summed up by other tables, and release 1.0's intervals from resampling were too narrow.
LEFT_OUT = ("adaptive", "simulations/", "bootstrap", "ccp/interval")


def digest(table):
    """For each column of numbers, their count and a mean whose weights notice a change of order."""
    if "policy" in table:
        table = table[table.policy.isin([*POLICIES, "perfect_foresight"])]
    numbers = table.select_dtypes(["number", "bool"]).astype(float).replace([np.inf, -np.inf], np.nan)
    weights = 1 + np.arange(len(table)) % 7
    return {
        name: [int(column.count()), float(f"{(column * weights).mean():.9g}")]
        for name, column in numbers.items()
        if column.count()
    }


def digests(folder):
    results = reservoir.open_results(folder)
    tables = [name for name in results if not any(part in name for part in LEFT_OUT)]
    return {name: found for name in tables if (found := digest(results[name]))}


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_the_examples_tables_are_unchanged(example, tmp_path):
    from studies import settings_of
    from workflow.harness import results_from_scratch, write_study

    study = write_study(tmp_path, settings_of(EXAMPLES[example], {"policies": POLICIES}))
    results_from_scratch(study, tmp_path / "built")
    found = digests(tmp_path / "built")
    changed = [
        (table, column, figures, found.get(table, {}).get(column))
        for table, columns in json.loads(DIGESTS.read_text())[example].items()
        for column, figures in columns.items()
        if found.get(table, {}).get(column) != pytest.approx(figures, rel=1e-6, abs=1e-9)
    ]
    assert changed == []


def test_a_released_folder_opens_as_data_frames(released_results):
    results = reservoir.open_results(released_results)
    assert results.comparison.policy.tolist() == ["ccp", "markov"]
    assert results.ccp.schedule.equals(results["ccp/schedule.parquet"])
    assert results.comparison.attrs["units"]["capacity"] == "MCM"
    assert (results.study.name, results.study.operation.release) == ("Sai Buri", "planned")
    with pytest.raises(AttributeError, match=r"did you mean ccp\.design"):
        _ = results.design
    with pytest.raises(reservoir.InputError, match="holds no results"):
        reservoir.open_results(released_results.parent)


@pytest.mark.parametrize("name", ["ccp", "markov"])
def test_a_released_policy_gives_the_tables_stored_beside_it(released_results, name):
    results = reservoir.open_results(released_results)
    for horizon, stored in [("year", results.reliability), ("lifetime", results.long_run)]:
        table = reservoir.reliability(results.study, results.policy(name), horizon)
        assert list(table) == list(results.reliability)
        assert digest(table) == {
            key: pytest.approx(one) for key, one in digest(stored[stored.policy == name]).items()
        }


def test_a_released_programme_runs_and_advises_as_one_solved_today(released_results):
    results = reservoir.open_results(released_results)
    stored, solved = results.policy("markov"), reservoir.solve_policy(results.study, "markov")
    traces = reservoir.simulate(results.study, solved).to_pandas()
    assert np.allclose(traces, results.simulations.markov)
    then, now = (reservoir.advise(results.study, 7, 600, policy=policy) for policy in (stored, solved))
    assert (then.release, then.water_value) == pytest.approx((now.release, now.water_value))


if __name__ == "__main__":
    made = {example: digests(Path(sys.argv[1], example)) for example in EXAMPLES}
    DIGESTS.write_text(json.dumps(made).replace("]}, ", "]},\n") + "\n")
