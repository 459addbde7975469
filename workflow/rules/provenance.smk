import json

from reservoir._workflow.provenance import provenance

# As text, which keeps the order of the keys and the whole path of the data.
made_from = json.dumps(provenance(build.settings, build.data_hashes))
job = build.job("provenance", given={"provenance": made_from}, megabytes=300, seconds=0.3)


rule provenance:
    """Store what this build was made from."""
    input:
        job.needs(),
    output:
        **job.makes(provenance="provenance.json", study="resolved_study.yaml"),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT
