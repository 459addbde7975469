from reservoir._runs.sweep.batches import batches_of

BATCHES = batches_of(study) if study.sweep else []
BATCH_FILES = {batch.name: f"sweep/{batch.name}.parquet" for batch in BATCHES}

for batch in BATCHES:
    # Size each point of the batch, and solve and simulate its policies.
    job = build.job(
        f"sweep_{batch.name.replace('-', '_')}",
        script="sweep_batch",
        given=batch.given,
        megabytes=batch.megabytes,
        seconds=batch.seconds,
    )

    rule:
        name:
            job.name
        input:
            job.needs(),
        output:
            **job.makes(batch=BATCH_FILES[batch.name]),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT


if BATCHES:
    job = build.job(
        "sweep",
        given={"keys": list(study.sweep.values), "batches": list(BATCH_FILES)},
        megabytes=500 + 4 * len(BATCHES),
        seconds=1 + len(BATCHES) / 20,
    )

    rule sweep:
        """Gather the sweep's batches into one table."""
        input:
            job.needs(first_batch=BATCH_FILES[BATCHES[0].name], batches=list(BATCH_FILES.values())),
        output:
            **job.makes(sweep="sweep.parquet", csv="sweep.csv"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT
