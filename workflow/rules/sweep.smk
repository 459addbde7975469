from reservoir._runs.sweep.batches import batches_of

BATCHES = batches_of(study) if study.sweep else []
BATCH_FILES = {batch.name: f"sweep/{batch.name}.parquet" for batch in BATCHES}

for batch in BATCHES:
    # Size each point of the batch, and solve and simulate its policies.
    rule_name = f"sweep_{batch.name.replace('-', '_')}"
    megabytes, seconds = batch.megabytes, batch.seconds

    rule:
        name:
            rule_name
        input:
            inputs(rule_name),
        output:
            batch=result(BATCH_FILES[batch.name]),
        log:
            result(f"logs/{rule_name}.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/sweep_batch.py",
            given=dict(batch.given),  # with the study of each point
        shell:
            f"{LAUNCH} {{params.script}}"


if BATCHES:
    megabytes, seconds = 500 + 4 * len(BATCHES), 1 + len(BATCHES) / 20

    rule sweep:
        """Gather the sweep's batches into one table."""
        input:
            inputs("sweep", first_batch=BATCH_FILES[BATCHES[0].name], batches=list(BATCH_FILES.values())),
        output:
            sweep=result("sweep.parquet"),
            csv=result("sweep.csv"),
        log:
            result("logs/sweep.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/sweep.py",
            given=dict(keys=list(study.sweep.values), batches=list(BATCH_FILES)),
        shell:
            f"{LAUNCH} {{params.script}}"
