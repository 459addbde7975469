"""A study in US units is the same study. The factors here come from the units' definitions."""

import json
from typing import get_args

import pytest
import yaml
from studies import in_both_units

import reservoir
from reservoir._cli.main import main
from reservoir._study.conversion import as_typed, dimension_in
from reservoir._study.keys import leaves
from reservoir._study.plain import plain
from reservoir._study.schema import Settings
from reservoir._study.validation import section_of

METRIC, US = in_both_units()
TAF = 1.23348183754752


def figures(study):
    return study.model_dump(exclude={"units"})


def test_every_key_of_real_numbers_has_a_dimension():
    def holds_reals(kind):
        return kind is float or any(map(holds_reals, get_args(kind)))

    def lacking(model):
        for key, field in model.model_fields.items():
            if holds_reals(field.annotation) and dimension_in(field) is None:
                yield f"{model.__name__}.{key}"
            if section := section_of(model, key, in_lists=True):
                yield from lacking(section)

    assert list(lacking(Settings)) == [], "annotate these as in Annotated[Positive, VOLUME], or UNCHANGED"


def test_the_same_study_in_either_units():
    assert figures(reservoir.load_study(US)) == figures(reservoir.load_study(METRIC))


def test_the_other_forms_of_keys():
    us = reservoir.load_study(
        {
            "name": "Other forms",
            "units": {"volume": "taf", "length": "ft"},
            "inflow": {"moments": {"mean": list(range(10, 130, 10)), "sd": [1 + n / 2 for n in range(12)]}},
            "dam": {"capacity": 100, "initial_storage": 10},
            "plant": {"efficiency": 0.9, "head": {"intercept": 100, "slope": 0.5}},
            "targets": 2,
            "reliability": {},
            "economics": {"cost_table": {"capacity": [0, 100], "cost": [1, 2]}},
            "operation": {"rule": {"top": 90}},
        }
    )
    assert us.dam.max_capacity == us.economics.cost_table.capacity[1] == pytest.approx(100 * TAF)
    assert us.plant.head.slope * us.dam.capacity == pytest.approx(50 * 0.3048)
    in_taf = us.targets[0], us.operation.rule.top[0], us.inflow.moments.mean[0], us.inflow.moments.sd[0]
    assert in_taf == pytest.approx([2 * TAF, 90 * TAF, 10 * TAF, TAF])


def test_nothing_is_converted_twice():
    study = reservoir.load_study(US)
    again = [
        study.replace({"seed": study.seed}),
        study.replace({"units.volume": "af"}),
        study.replace({"units.figures_in_metric": None}),
        study.replace({"dam.max_capacity": METRIC["dam"]["max_capacity"]}),
        study.model_copy(update={"units": {"volume": "ML"}}),
        reservoir.load_study(METRIC).replace({"units": US["units"]}),
        reservoir.load_study(yaml.safe_load(yaml.safe_dump(study.model_dump(mode="json")))),
    ]
    assert all(figures(other) == figures(study) for other in again)


def test_settings_are_shown_as_typed():
    shown = leaves(as_typed(plain(reservoir.load_study(US))))
    for key in ("dam.max_capacity", "dam.levels.area", "plant.max_flow", "sweep.values.dam.initial_storage"):
        assert shown[key] == pytest.approx(leaves(US)[key])


def test_a_survey_file_is_in_the_studys_units(tmp_path):
    levels = US["dam"]["levels"]
    rows = [levels, *zip(*levels.values(), strict=True)]
    (tmp_path / "survey.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    study = reservoir.load_study(US | {"dam": US["dam"] | {"levels": {"path": tmp_path / "survey.csv"}}})
    assert study.dam == reservoir.load_study(METRIC).dam


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"dam": US["dam"] | {"max_capacity": 100, "dead_storage": 120.5}},
            "120.5 taf does not fit in .*, 100 taf",
        ),
        ({"dam": US["dam"] | {"dead_storage": -5}}, "dead_storage: .* not -5$"),
        ({"units": {"volume": "cfs"}}, "units.volume: 'cfs' is not a unit of volume"),
        ({"units": {"length": "yards"}}, "units.length: .* use m, ft"),
    ],
)
def test_errors_quote_what_was_typed(changes, message):
    with pytest.raises(reservoir.InputError, match=message):
        reservoir.load_study(US | changes)


def test_the_commands_speak_the_studys_units_and_json_stays_metric(tmp_path, capsys):
    def run(study, command, *words):
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
        assert main([command, str(tmp_path / "study.yaml"), *map(str, words)]) == 0
        return capsys.readouterr().out

    design = json.loads(run(US, "size", "--json"))
    assert design == json.loads(run(METRIC, "size", "--json"))
    text = run(US, "size")
    assert f"{design['capacity'] / TAF:,.2f} taf" in text
    (tmp_path / "f.csv").write_text("Jul\n1\n3\n")
    now = ["--month", 7, "--policy", "markov", "--storage", 50, "--forecast", tmp_path / "f.csv"]
    advice = json.loads(run(US, "advise", *now, "--json"))
    assert advice["storage"] == pytest.approx(50 * TAF)
    forecast = [[TAF], [3 * TAF]]
    same = reservoir.advise(
        reservoir.load_study(METRIC), month=7, storage=50 * TAF, forecast=forecast, policy="markov"
    )
    assert advice["water_value"] == pytest.approx(same.water_value)
    text += run(US, "advise", *now)
    assert f"Release {advice['release'] / TAF:.2f} taf" in text
    assert "MCM" not in text
