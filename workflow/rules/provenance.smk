def files_of(some_rules):
    """Everything that these rules make, with each shard spelled out."""
    return [
        str(file.apply_wildcards({"shard": shard}))
        for rule in some_rules
        for shard in (SHARDS if rule.has_wildcards() else [None])
        for file in rule.output
    ]


UNSHARDED = files_of(rule for rule in workflow.rules if not rule.has_wildcards())
RESULTS = [file for file in UNSHARDED if file.endswith(".parquet")]

job = build.job(
    "provenance",
    [],
    given={"settings": study.model_dump(mode="json"), "data": build.data_hashes, "results": RESULTS},
)


rule provenance:
    """Store what this build was made from, and remove results that the study no longer has."""
    output:
        provenance=path("provenance.json"),
        study=path("resolved_study.yaml"),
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
