from reservoir._model.site import OPERATING_VALUES, SITE, VALUATION
from reservoir._policies.registry import POLICIES
from reservoir._workflow.shards import shard_names

SHARDS = shard_names(study.simulation.years, study.simulation.shard_years)
SHARD_MILLIONS = min(study.simulation.years, study.simulation.shard_years) / 1e6
LONG_RUN_YEARS = study.simulation.long_runs * 2 * study.simulation.long_run_years  # with the warm-up
STRESSED_RIVERS = 25 + (study.uncertainty.resamples if RECORD else 10)
STRESS_PARTS = ["stress", "persistence", "bootstrap", "dependable"]
LONG_RUN_PARTS = ["long_run", "performance", "durations", "balance"]
PARTS = ["criteria", "distributions", "fans", *LONG_RUN_PARTS, *STRESS_PARTS]

if RECORD:
    megabytes, seconds = 400, 0.6 + study.uncertainty.resamples / 200

    rule resample_record:
        """Draw rivers that could each have given the record."""
        input:
            inputs("resample_record", **RECORD, generator="inflows/generator.parquet"),
        output:
            resamples=result("record/resamples.parquet"),
        log:
            result("logs/resample_record.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/resample_record.py",
            reads=["seed", "inflow.first_month", "uncertainty.resamples"],
        shell:
            f"{LAUNCH} {{params.script}}"


for name in study.policies:
    policy = POLICIES[name]
    lifelong = policy.horizon == "lifetime"
    designed = lifelong and policy.chooses_dam
    parts = {part: f"validation/{name}/{part}.parquet" for part in PARTS}
    # Reading a rule back takes under half of the memory that solving it does.
    running_megabytes = 550 + policy.cost(study).megabytes / 2

    # Run the rule through a shard of the common synthetic years.
    rule:
        name:
            f"simulate_{name}"
        input:
            inputs(f"simulate_{name}", policy=f"solved/{name}.parquet", generator="inflows/generator.parquet"),
        output:
            traces=result(f"simulations/{name}/{{shard}}.parquet"),
        log:
            result(f"logs/simulate_{name}/{{shard}}.log"),
        wildcard_constraints:
            shard=r"\d{9}-\d{9}",
        resources:
            mem_mb=memory(running_megabytes),
            runtime=time_limit(seconds=4 + 5 * SHARD_MILLIONS),
        params:
            script="workflow/scripts/simulate.py",
            reads=[*SITE, "seed"],
        shell:
            f"{LAUNCH} {{params.script}}"

    # Query the traces for every criterion and distribution.
    megabytes, seconds = 400 + 200 * SHARD_MILLIONS, 0.7 + study.simulation.years / 4e5

    rule:
        name:
            f"validate_{name}"
        input:
            inputs(
                f"validate_{name}",
                policy=f"solved/{name}.parquet",
                first_shard=f"simulations/{name}/{SHARDS[0]}.parquet",
                traces=[f"simulations/{name}/{shard}.parquet" for shard in SHARDS],
            ),
        output:
            criteria=result(parts["criteria"]),
            distributions=result(parts["distributions"]),
            fans=result(parts["fans"]),
        log:
            result(f"logs/validate_{name}.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/validate.py",
            reads=[*SITE, "simulation.years", "simulation.shard_years"],
        shell:
            f"{LAUNCH} {{params.script}}"

    # Run the rule without a break, through synthetic decades and through the record.
    megabytes = running_megabytes + LONG_RUN_YEARS / 500 + (500 if lifelong else 0)
    seconds = (2.3 if lifelong else 1.3) + LONG_RUN_YEARS / 2.5e5

    rule:
        name:
            f"long_run_{name}"
        input:
            inputs(
                f"long_run_{name}",
                **RECORD,
                policy=f"solved/{name}.parquet",
                generator="inflows/generator.parquet",
            ),
        output:
            **({"replay": result(f"replay/{name}.parquet")} if RECORD else {}),
            **{part: result(parts[part]) for part in LONG_RUN_PARTS},
        log:
            result(f"logs/long_run_{name}.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/long_run.py",
            reads=[
                *SITE,
                "seed",
                "simulation.long_runs",
                "simulation.long_run_years",
                *(["simulation.years"] if lifelong else []),
            ],
        shell:
            f"{LAUNCH} {{params.script}}"

    # Run the rule on drier, wetter, more variable and more persistent rivers, and on the plausible ones.
    megabytes = running_megabytes + study.uncertainty.years / 600
    stressed_years = STRESSED_RIVERS * study.uncertainty.years * (2 if lifelong else 1)
    seconds = (4.3 if designed else 1.3) + stressed_years / 8e5

    rule:
        name:
            f"stress_{name}"
        input:
            inputs(
                f"stress_{name}",
                **({"resamples": "record/resamples.parquet"} if RECORD else {}),
                **({"long_run": parts["long_run"]} if lifelong else {}),
                **({"design": f"solved/{name}_design.parquet"} if designed else {}),
                policy=f"solved/{name}.parquet",
                generator="inflows/generator.parquet",
            ),
        output:
            **{part: result(parts[part]) for part in STRESS_PARTS},
        log:
            result(f"logs/stress_{name}.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/stress.py",
            reads=[*SITE, "seed", "uncertainty.years", *(policy.reads if designed else [])],
            given=dict(policy.given(study) if designed else {}),
        shell:
            f"{LAUNCH} {{params.script}}"


rule compare:
    """Gather every policy's results, and hold them against the requirements."""
    input:
        inputs(
            "compare",
            **{name: f"solved/{name}.parquet" for name in study.policies},
            **{
                f"{name}_{part}": f"validation/{name}/{part}.parquet"
                for name in study.policies
                for part in PARTS
            },
        ),
    output:
        **{part: result(f"{part}.parquet") for part in (*LONG_RUN_PARTS, *STRESS_PARTS)},
        reliability=result("reliability.parquet"),
        comparison=result("comparison.parquet"),
        distributions=result("distributions.parquet"),
        fans=result("fans.parquet"),
        stress_limits=result("stress_limits.parquet"),
    log:
        result("logs/compare.log"),
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=0.5),
    params:
        script="workflow/scripts/compare.py",
        reads=[*SITE, *VALUATION, *OPERATING_VALUES, "dam.capacity", "reliability", "policies"],
    shell:
        f"{LAUNCH} {{params.script}}"
