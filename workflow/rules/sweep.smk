from reservoir._runs.sweep.batches import batches_of

BATCHES = batches_of(study) if study.sweep else []
BATCH_FILES = {batch.name: path(f"sweep/{batch.name}.parquet") for batch in BATCHES}

for batch in BATCHES:
    # Size each point of the batch, and solve and simulate its policies.
    job = build.job(
        f"sweep_{batch.name.replace('-', '_')}",
        [],
        script="sweep_batch",
        given=batch.given,
        megabytes=batch.megabytes,
        seconds=batch.seconds,
    )

    rule:
        name:
            f"sweep_{batch.name.replace('-', '_')}"
        output:
            batch=BATCH_FILES[batch.name],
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


if BATCHES:
    job = build.job(
        "sweep",
        [],
        given={"keys": list(study.sweep.values), "batches": list(BATCH_FILES)},
        megabytes=500 + 4 * len(BATCHES),
        seconds=1 + len(BATCHES) / 20,
    )

    rule sweep:
        """Gather the sweep's batches into one table."""
        input:
            first_batch=BATCH_FILES[BATCHES[0].name],
            batches=list(BATCH_FILES.values()),
        output:
            sweep=path("sweep.parquet"),
            csv=path("sweep.csv"),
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
