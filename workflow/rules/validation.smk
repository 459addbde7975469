from reservoir._workflow.shards import shard_names

SHARDS = shard_names(study.simulation.years, study.simulation.shard_years)
SHARD_MILLIONS = min(study.simulation.years, study.simulation.shard_years) / 1e6
LONG_RUN_YEARS = study.simulation.long_runs * 2 * study.simulation.long_run_years  # with the warm-up
STRESSED_RIVERS = 25 + (study.uncertainty.resamples if RECORD else 0)
PARTS = ["criteria", "distributions", "fans", "long_run", "performance", "stress", "bootstrap"]


wildcard_constraints:
    shard=r"\d{9}-\d{9}",


if RECORD:
    job = build.job(
        "resample_record",
        ["seed", "inflow.first_month", "uncertainty.resamples"],
        megabytes=400,
        seconds=0.6 + study.uncertainty.resamples / 20,
    )

    rule resample_record:
        """Refit the generator to resamples of the record's years."""
        input:
            **RECORD,
        output:
            resamples=path("record/resamples.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        threads: 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT


for policy in study.policies:
    running_megabytes = 550 + rule_megabytes(policy) / 2

    # Run the rule through a shard of the common synthetic years.
    job = build.job(
        f"simulate_{policy}",
        [*SITE, "seed"],
        script="simulate",
        wildcard="shard",
        megabytes=running_megabytes,
        seconds=4 + 5 * SHARD_MILLIONS,
    )

    rule:
        name:
            f"simulate_{policy}"
        input:
            policy=path(f"policies/{policy}.parquet"),
            generator=rules.fit_generator.output.generator,
        output:
            traces=path(f"simulations/{policy}/{{shard}}.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        threads: 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT

    # Query the traces for every criterion and distribution.
    job = build.job(
        f"validate_{policy}",
        [*SITE, "simulation.years", "simulation.shard_years"],
        script="validate",
        megabytes=400 + 200 * SHARD_MILLIONS,
        seconds=0.7 + study.simulation.years / 4e5,
    )

    rule:
        name:
            f"validate_{policy}"
        input:
            policy=path(f"policies/{policy}.parquet"),
            first_shard=path(f"simulations/{policy}/{SHARDS[0]}.parquet"),
            traces=[path(f"simulations/{policy}/{shard}.parquet") for shard in SHARDS],
        output:
            criteria=path(f"validation/{policy}/criteria.parquet"),
            distributions=path(f"validation/{policy}/distributions.parquet"),
            fans=path(f"validation/{policy}/fans.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        threads: 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT

    # Run the rule without a break, through synthetic decades and through the record.
    job = build.job(
        f"long_run_{policy}",
        [*SITE, "seed", "simulation.long_runs", "simulation.long_run_years"],
        script="long_run",
        megabytes=running_megabytes + LONG_RUN_YEARS / 500,
        seconds=1.3 + LONG_RUN_YEARS / 2.5e5,
    )

    rule:
        name:
            f"long_run_{policy}"
        input:
            **RECORD,
            policy=path(f"policies/{policy}.parquet"),
            generator=rules.fit_generator.output.generator,
        output:
            **({"replay": path(f"replay/{policy}.parquet")} if RECORD else {}),
            long_run=path(f"validation/{policy}/long_run.parquet"),
            performance=path(f"validation/{policy}/performance.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        threads: 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT

    # Run the rule on drier, wetter and more variable rivers, and on resampled ones.
    job = build.job(
        f"stress_{policy}",
        [*SITE, "seed", "uncertainty.years"],
        script="stress",
        megabytes=running_megabytes + study.uncertainty.years / 600,
        seconds=1.3 + STRESSED_RIVERS * study.uncertainty.years / 8e5,
    )

    rule:
        name:
            f"stress_{policy}"
        input:
            **({"resamples": path("record/resamples.parquet")} if RECORD else {}),
            policy=path(f"policies/{policy}.parquet"),
            generator=rules.fit_generator.output.generator,
        output:
            stress=path(f"validation/{policy}/stress.parquet"),
            bootstrap=path(f"validation/{policy}/bootstrap.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        threads: 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT


job = build.job("compare", [*VALUATION, "reliability", "policies"], megabytes=300, seconds=0.5)


rule compare:
    """Gather every policy's results, and hold them against the requirements."""
    input:
        **{
            f"{policy}_{part}": path(f"validation/{policy}/{part}.parquet")
            for policy in study.policies
            for part in PARTS
        },
    output:
        reliability=path("reliability.parquet"),
        comparison=path("comparison.parquet"),
        distributions=path("distributions.parquet"),
        fans=path("fans.parquet"),
        long_run=path("long_run.parquet"),
        performance=path("performance.parquet"),
        stress=path("stress.parquet"),
        stress_limits=path("stress_limits.parquet"),
        bootstrap=path("bootstrap.parquet"),
        stamp=job.stamp,
    log:
        job.log,
    benchmark:
        job.benchmark
    threads: 1
    resources:
        mem_mb=job.memory,
        runtime=job.runtime,
    params:
        task=job.task,
        files=job.files,
    shell:
        RUN_SCRIPT
