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
    job = build.job(
        "resample_record",
        ["seed", "inflow.first_month", "uncertainty.resamples"],
        megabytes=400,
        seconds=0.6 + study.uncertainty.resamples / 200,
    )

    rule resample_record:
        """Draw rivers that could each have given the record."""
        input:
            job.needs(**RECORD, generator=GENERATOR),
        output:
            **job.makes(**RESAMPLES),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT


for name in study.policies:
    # Reading a rule back takes under half of the memory that solving it does.
    running_megabytes = 550 + POLICIES[name].cost(study).megabytes / 2
    parts = {part: f"validation/{name}/{part}.parquet" for part in PARTS}

    # Run the rule through a shard of the common synthetic years.
    job = build.job(
        f"simulate_{name}",
        [*SITE, "seed"],
        script="simulate",
        shards=SHARDS,
        megabytes=running_megabytes,
        seconds=4 + 5 * SHARD_MILLIONS,
    )

    rule:
        name:
            job.name
        input:
            job.needs(policy=f"policies/{name}.parquet", generator=GENERATOR),
        output:
            **job.makes(traces=f"simulations/{name}/{{shard}}.parquet"),
        log:
            job.log,
        wildcard_constraints:
            shard=r"\d{9}-\d{9}",
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT

    # Query the traces for every criterion and distribution.
    job = build.job(
        f"validate_{name}",
        [*SITE, "simulation.years", "simulation.shard_years"],
        script="validate",
        megabytes=400 + 200 * SHARD_MILLIONS,
        seconds=0.7 + study.simulation.years / 4e5,
    )

    rule:
        name:
            job.name
        input:
            job.needs(
                policy=f"policies/{name}.parquet",
                first_shard=f"simulations/{name}/{SHARDS[0]}.parquet",
                traces=[f"simulations/{name}/{shard}.parquet" for shard in SHARDS],
            ),
        output:
            **job.makes(criteria=parts["criteria"], distributions=parts["distributions"], fans=parts["fans"]),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT

    # Run the rule without a break, through synthetic decades and through the record.
    lifelong = POLICIES[name].horizon == "lifetime"
    job = build.job(
        f"long_run_{name}",
        [
            *SITE,
            "seed",
            "simulation.long_runs",
            "simulation.long_run_years",
            *["simulation.years"] * lifelong,
        ],
        script="long_run",
        megabytes=running_megabytes + LONG_RUN_YEARS / 500 + 500 * lifelong,
        seconds=1.3 + LONG_RUN_YEARS / 2.5e5 + lifelong,
    )

    rule:
        name:
            job.name
        input:
            job.needs(**RECORD, policy=f"policies/{name}.parquet", generator=GENERATOR),
        output:
            **job.makes(
                **({"replay": f"replay/{name}.parquet"} if RECORD else {}),
                **{part: parts[part] for part in LONG_RUN_PARTS},
            ),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT

    # Run the rule on drier, wetter, more variable and more persistent rivers, and on the plausible ones.
    designed = lifelong and POLICIES[name].chooses_dam
    job = build.job(
        f"stress_{name}",
        [*SITE, "seed", "uncertainty.years", *(POLICIES[name].reads if designed else ())],
        given=POLICIES[name].given(study) if designed else {},
        script="stress",
        megabytes=running_megabytes + study.uncertainty.years / 600,
        seconds=1.3 + STRESSED_RIVERS * study.uncertainty.years / 8e5 * (1 + lifelong) + 3 * designed,
    )

    rule:
        name:
            job.name
        input:
            job.needs(
                **RESAMPLES,
                **({"long_run": parts["long_run"]} if lifelong else {}),
                **({"design": POLICIES[name].files["design"]} if designed else {}),
                policy=f"policies/{name}.parquet",
                generator=GENERATOR,
            ),
        output:
            **job.makes(**{part: parts[part] for part in STRESS_PARTS}),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT


job = build.job(
    "compare",
    [*SITE, *VALUATION, *OPERATING_VALUES, "dam.capacity", "reliability", "policies"],
    megabytes=300,
    seconds=0.5,
)


rule compare:
    """Gather every policy's results, and hold them against the requirements."""
    input:
        job.needs(
            **{
                f"{name}_{part}": f"validation/{name}/{part}.parquet"
                for name in study.policies
                for part in PARTS
            }
        ),
    output:
        **job.makes(
            reliability="reliability.parquet",
            comparison="comparison.parquet",
            distributions="distributions.parquet",
            fans="fans.parquet",
            stress_limits="stress_limits.parquet",
            **{part: f"{part}.parquet" for part in (*LONG_RUN_PARTS, *STRESS_PARTS)},
        ),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT
