import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def released_results(tmp_path):
    """Part of a small Sai Buri build, as release 1.0 wrote it."""
    return shutil.copytree(Path(__file__).parent / "formats/1/built", tmp_path / "results/sai-buri")
