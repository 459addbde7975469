import pytest
import yaml
from studies import CONFIG

from reservoir._runs.loading import load


@pytest.fixture
def swept(tmp_path):
    """Loads an example with a sweep laid over it, from a file in `tmp_path`."""

    def loaded(values, changes=None, example="config.yaml", **sweep):
        file = tmp_path / "sweep.yaml"
        values = yaml.safe_load(values) if isinstance(values, str) else values
        file.write_text(yaml.safe_dump({"sweep": {"values": values, **sweep}}, sort_keys=False))
        return load([CONFIG / example, file], changes)

    return loaded
