import json

from reservoir._workflow.provenance import provenance

# As text, which keeps the order of the keys and the whole path of the data.
made_from = json.dumps(provenance(study.model_dump(mode="json"), build.data_hashes))
job = build.job("provenance", [], given={"provenance": made_from}, megabytes=300, seconds=0.3)


rule provenance:
    """Store what this build was made from."""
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
