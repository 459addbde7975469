import os

import pytest
from workflow.harness import build, results, tiny, write_study

from reservoir._workflow.launch import WARM_VARIABLE


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """Settings of a small study with shards, and the results of an undisturbed build with no forks."""
    settings = tiny({"policies": ["ccp", "independent"], "simulation.shard_years": 100})
    folder = tmp_path_factory.mktemp("reference")
    build(write_study(folder, settings), env=os.environ | {WARM_VARIABLE: ""})
    return settings, results(folder / "out")
