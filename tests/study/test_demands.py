import pytest
import yaml
from studies import settings_of

import reservoir

SURVEY = {"dam.levels": {"storage": [0, 200], "elevation": [100, 140]}, "plant.head": None}
NO_TARGETS = {"targets": None, "reliability.target": None}
TOWN = {"name": "town", "volume": 1, "reliability": 0.99}


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"demands": [TOWN], "reliability.target": None}, "demands: replaces targets"),
        ({"demands": [TOWN], "targets": None}, "reliability.target: has no meaning beside demands"),
        (NO_TARGETS | {"demands": [TOWN, TOWN]}, "demands: two are named town"),
        (NO_TARGETS | {"demands": [TOWN | {"turbine": "no"}]}, "demands.turbine: unknown key; did you mean"),
        (NO_TARGETS | {"demands": [TOWN | {"reliability": 99}]}, "demands.reliability: is a probability"),
        (SURVEY | {"plant.tailwater": "low"}, "plant.tailwater: must be a plain number"),
        (SURVEY | {"plant.tailwater": {"flow": [0, 9]}}, "plant.tailwater.elevation: is missing"),
        (SURVEY | {"plant.tailwater": {"flow": [9, 0], "elevation": [1, 2]}}, "plant.tailwater.flow: must"),
        (SURVEY | {"plant.tailwater": {"flow": [0, 9], "elevation": [150, 152]}}, "plant.tailwater: 150"),
    ],
)
def test_a_mistake_is_named_once(changes, problem, tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(settings_of("flat_brook.yaml", changes)))
    with pytest.raises(reservoir.InputError) as raised:
        reservoir.load_study(tmp_path / "study.yaml")
    [found] = raised.value.problems
    assert found.startswith(problem)
