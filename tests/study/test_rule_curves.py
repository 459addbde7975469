"""`operation.rule`, and the policy `own` that runs it."""

import numpy as np
import pytest

import reservoir

SURVEY = {"storage": [0, 50, 200], "elevation": [100, 120, 135]}
RULE = {"top": 80, "zones": [{"below": 50, "target": 0.8}, {"below": 20, "target": 0.5, "firm_energy": 0}]}
SITE = reservoir.example("flat_brook").replace({"dam.capacity": 100, "dam.levels": SURVEY})


def own(rule, changes=None):
    return reservoir.solve_policy(SITE.replace({"operation.rule": rule, **(changes or {})}), "own")


@pytest.mark.parametrize(("storage", "release"), [(95, 15), (60, 8), (50, 8), (49.9, 6.4), (19.9, 4)])
def test_each_zone_releases_its_share_of_the_target(storage, release):
    assert own(RULE).release(month=7, storage=storage) == pytest.approx(release)


def test_levels_are_read_through_the_survey():
    zones = [{"below": 120, "target": 0.8}, {"below": 108, "target": 0.5, "firm_energy": 0}]
    assert own({"in": "level", "top": 123, "zones": zones}) == own(RULE)


def test_the_top_is_the_flood_reserve_by_default():
    assert own({"zones": []}) == own({"top": 90})


def test_an_empty_section_is_the_standard_curves():
    assert own({}) == own({"top": 90})


def test_the_contract_is_the_users_or_none():
    assert (own(RULE).firm_energy, own(RULE, {"operation.firm_energy": 900}).firm_energy) == (0, 900)
    assert own(RULE, {"operation.firm_energy": 900}).release(1, 60) > own(RULE).release(1, 60)


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        ({"top": [80] * 11 + [101]}, "operation.rule.top: the top curve is 101 MCM in Sep"),
        ({"zones": [{"below": -1}]}, "operation.rule.zones.below: zone 1 is -1 MCM in Oct"),
        ({"zones": [{"below": 120}]}, "add `in: level`"),
        ({"in": "level", "top": 126}, "between 100 and 125 m"),
        ({"in": "level", "top": 80}, "between 100 and 125 m"),
        ({"top": 80, "zones": [{"below": [50, 81] + [50] * 10}]}, "zone 1 crosses the top curve in Nov"),
        ({"zones": [{"below": 20}, {"below": 50}]}, "from the highest down"),
        ({"zones": [{"below": 20, "target": 60}]}, "operation.rule.zones.target: is a share"),
        ({"zones": [{"below": 20, "firm_energy": -0.1}]}, "operation.rule.zones.firm_energy: is a share"),
        ({"zones": [{"target": 0.5}]}, "operation.rule.zones.below: is missing"),
        ({"zones": [{"below": [1] * 11}]}, "give twelve"),
        ({"zones": [{"below": 1, "energy": 0.5}]}, "did you mean operation.rule.zones.firm_energy"),
        ({"in": "metres"}, "operation.rule.in: must be 'storage' or 'level'"),
    ],
)
def test_wrong_curves_are_refused_once_with_the_mend(rule, problem):
    with pytest.raises(reservoir.InputError) as raised:
        SITE.replace({"operation.rule": rule})
    [found] = raised.value.problems
    assert problem in found


def test_levels_need_a_survey():
    with pytest.raises(reservoir.InputError, match=r"operation.rule.in: .*add dam.levels"):
        own({"in": "level", "top": 123}, {"dam.levels": None})


def test_curves_above_a_dam_that_is_yet_to_be_sized_give_no_rule():
    study = reservoir.example("flat_brook").replace({"operation.rule.top": 150})
    policy = reservoir.solve_policy(study, "own")
    assert (policy.feasible, policy.capacity) == (False, None)
    assert "between 0 and 116.3" in policy.reason


def test_curves_are_not_run_from_more_water_than_their_dam_holds():
    fuller = reservoir.example("flat_brook").replace({"dam.initial_storage": 150})
    for run in (reservoir.simulate, reservoir.reliability):
        with pytest.raises(reservoir.InputError, match="initial_storage: does not fit"):
            run(fuller, own(RULE))


def test_curves_are_swept_and_advised_on():
    study = SITE.replace({"operation.rule": RULE})
    zones = [[{"below": 80, "target": share}] for share in (0.5, 1)]
    table = reservoir.sweep(study, {"operation.rule.zones": zones}, ["own"], years=200)
    rationed, whole = table.target_volume[table.policy == "own"]
    assert rationed < 0.95 < whole
    assert table.horizon[table.policy == "own"].tolist() == ["lifetime"] * 2
    advice = reservoir.advise(study, month=7, storage=30)
    assert (advice.policy, advice.release) == ("own", pytest.approx(6.4))
    assert "carryover" in advice.chance_of_missing  # which programs written for release 1.1 may read
    drawn = reservoir.solve_policy(study, "own").plot().to_dict()["data"]["values"]
    assert np.unique([row["Storage (MCM)"] for row in drawn]).tolist() == [20, 50, 80]
