from reservoir._model.site import PLANNED_SITE, SITE
from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import SERVED, leaves_open

# Costs compare only on one contract, and the user's own curves never take the sizing's.
SIZED_CONTRACT = bool(study.plant and study.operation.firm_energy is None)
SERVING = [
    name for name in study.policies if not (POLICIES[name].chooses_dam or (name == "own" and SIZED_CONTRACT))
]

if RECORD:

    rule storage_yield:
        """Sequent-peak storage, and curves of storage, yield and reliability."""
        input:
            inputs("storage_yield", **RECORD),
        output:
            storage_yield=result("record/storage_yield.parquet"),
        log:
            result("logs/storage_yield.log"),
        localrule: True
        resources:
            mem_mb=memory(500),
            runtime=time_limit(seconds=1.5),
        params:
            script="workflow/scripts/storage_yield.py",
            reads=["targets", "demands", "inflow.first_month", "dam.max_capacity"],
        shell:
            f"{LAUNCH} {{params.script}}"

    rule foresight:
        """The best operation of the record with every inflow known, beside the rules for the same dam."""
        input:
            inputs(
                "foresight",
                **RECORD,
                **({"design": "solved/design.parquet"} if leaves_open(study) else {}),
                **{name: f"replay/{name}.parquet" for name in SERVING},
            ),
        output:
            foresight=result("record/foresight.parquet"),
            costs=result("record/costs.parquet"),
        log:
            result("logs/foresight.log"),
        resources:
            mem_mb=memory(700),
            runtime=time_limit(seconds=3.5),
        params:
            script="workflow/scripts/foresight.py",
            reads=[*SITE, *SERVED, "sdp.penalties", "sdp.energy_reward"],
            given=dict(policies=SERVING),
        shell:
            f"{LAUNCH} {{params.script}}"

    megabytes, seconds = 300, 0.6 + study.uncertainty.resamples / 30

    rule design_interval:
        """Size the dam again for each river that could have given the record."""
        input:
            inputs(
                "design_interval",
                **RECORD,
                resamples="record/resamples.parquet",
                distribution="inflows/distribution.parquet",
                generator="inflows/generator.parquet",
            ),
        output:
            interval=result("ccp/interval.parquet"),
        log:
            result("logs/design_interval.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/design_interval.py",
            reads=[*PROBLEM, "seed", "uncertainty.resamples"],
        shell:
            f"{LAUNCH} {{params.script}}"


if study.operation.observed:

    rule observed:
        """Past operation: its water balance, and how closely each rule's replay follows it."""
        input:
            inputs("observed", **RECORD, **{name: f"replay/{name}.parquet" for name in study.policies}),
        output:
            observed=result("record/observed.parquet"),
            scores=result("record/scores.parquet"),
        log:
            result("logs/observed.log"),
        localrule: True
        resources:
            mem_mb=memory(1000),
            runtime=time_limit(seconds=1),
        params:
            script="workflow/scripts/observed.py",
            reads=[*PLANNED_SITE, "operation.observed", "units.volume"],
            given=dict(policies=list(study.policies)),
        shell:
            f"{LAUNCH} {{params.script}}"
