import json

from reservoir._workflow.provenance import provenance


rule provenance:
    """Store what this build was made from."""
    input:
        inputs("provenance"),
    output:
        provenance=result("provenance.json"),
        study=result("resolved_study.yaml"),
    log:
        result("logs/provenance.log"),
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=0.3),
    params:
        script="workflow/scripts/provenance.py",
        # The whole study. As text, which keeps the order of the keys and the whole path of the data.
        given=dict(provenance=json.dumps(provenance(build.settings, build.data_hashes))),
    shell:
        f"{LAUNCH} {{params.script}}"
