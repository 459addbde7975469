if RECORD:
    job = build.job("storage_yield", ["targets", "inflow.first_month", "dam.max_capacity"], seconds=1.5)

    rule storage_yield:
        """Sequent-peak storage, and curves of storage, yield and reliability."""
        input:
            **RECORD,
        output:
            storage_yield=path("record/storage_yield.parquet"),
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

    job = build.job(
        "foresight",
        [*SITE, "operation", "sdp.penalties", "sdp.energy_reward"],
        given={"policies": SERVING},
        megabytes=700,
        seconds=3.5,
    )

    rule foresight:
        """The best operation of the record with every inflow known, beside the rules for the same dam."""
        input:
            **RECORD,
            **({"design": rules.size.output.design} if needs_design(study, "standard") else {}),
            **{policy: path(f"replay/{policy}.parquet") for policy in SERVING},
        output:
            foresight=path("record/foresight.parquet"),
            costs=path("record/costs.parquet"),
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

    job = build.job(
        "design_interval",
        [*PROBLEM, "seed", "uncertainty.resamples"],
        megabytes=300,
        seconds=0.6 + study.uncertainty.resamples / 30,
    )

    rule design_interval:
        """Size the dam again on resamples of the record's years."""
        input:
            **RECORD,
            distribution=rules.fit_distribution.output.distribution,
        output:
            interval=path("ccp/interval.parquet"),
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
