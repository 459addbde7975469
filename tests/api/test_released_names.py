import dataclasses

import pytest
from studies import CONFIG, sai_buri

import reservoir


def test_the_four_functions_chain():
    study = reservoir.load_study(CONFIG / "config.yaml")
    assert reservoir.size(study).capacity == pytest.approx(1912.90, abs=0.005)
    policy = reservoir.solve_policy(study, "independent")
    assert (policy.feasible, policy.capacity, policy.firm_energy) == (True, 2000, 4000)
    assert len(policy.to_table()) == 12 * study.sdp.independent.storages
    traces = reservoir.simulate(study, policy)
    assert len(traces) == 1_200_000
    assert " ".join(traces.column_names) == (
        "year step storage_start planned_release inflow evaporation release spill storage_end energy "
        "potential_energy"
    )


def test_all_policies_meet_the_same_years():
    study = sai_buri({"simulation.years": 500})
    one, other = (
        reservoir.simulate(study, reservoir.solve_policy(study, name)) for name in ("ccp", "standard")
    )
    assert one["inflow"] == other["inflow"]
    assert one["release"] != other["release"]


def test_an_infeasible_policy_is_a_result_that_cannot_be_simulated():
    study = sai_buri({"dam.max_capacity": 1500, "operation": None})
    policy = reservoir.solve_policy(study, "ccp")
    assert (policy.feasible, policy.capacity) == (False, None)
    with pytest.raises(reservoir.InputError, match="no rule"):
        reservoir.simulate(study, policy)
    with pytest.raises(reservoir.InputError, match="choose from ccp"):
        reservoir.solve_policy(study, "best")


def test_the_public_names():
    names = ["Design", "InputError", "Policy", "Study", "load_study", "simulate", "size", "solve_policy"]
    assert set(names) <= set(dir(reservoir))
    assert [getattr(reservoir, name).__name__ for name in names] == names


def test_a_study_that_needs_no_storage_can_still_be_simulated():
    changes = {"plant": None, "operation": None, "reliability": {}, "simulation.years": 100}
    study = sai_buri(changes | {"dam": {"max_capacity": 50, "initial_storage": 0}})
    traces = reservoir.simulate(study, reservoir.solve_policy(study, "markov")).to_pandas()
    assert reservoir.size(study).capacity == pytest.approx(0, abs=1e-6)
    assert (traces.release + traces.spill).tolist() == pytest.approx(traces.inflow.tolist(), abs=1e-6)


def test_a_rule_cannot_be_run_on_a_year_that_starts_in_another_month():
    policy = reservoir.solve_policy(sai_buri(), "ccp")
    with pytest.raises(reservoir.InputError, match="first_month: must be 1"):
        reservoir.simulate(sai_buri({"inflow.first_month": 4}), policy)


def test_a_program_for_release_1_0_gets_the_figures_that_it_got_then():
    study = reservoir.load_study(path=str(CONFIG / "flat_brook.yaml"))
    design = reservoir.size(study=study)
    assert isinstance(design, reservoir.Design)
    assert " ".join(dataclasses.asdict(design)) == (
        "feasible reason capacity dead_storage_reliability firm_energy net_benefit releases deficits method "
        "solver notes"
    )
    assert (study.output, study.dam.max_capacity, study.policies[0]) == ("results/flat-brook", 200, "ccp")
    policy = reservoir.solve_policy(study=study, name="markov")
    traces = reservoir.simulate(study=study, policy=policy)
    energy = traces.group_by("step").aggregate([("energy", "mean")])["energy_mean"].to_pylist()
    assert (design.firm_energy, policy.capacity, sum(energy)) == pytest.approx(
        (483.15203, 116.32273, 8153.7964), rel=1e-6
    )
    with pytest.raises(ValueError, match="cannot open") as raised:
        reservoir.load_study("absent.yaml")
    assert len(raised.value.problems) == 1
