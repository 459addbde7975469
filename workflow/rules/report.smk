from reservoir._policies.registry import POLICIES
from reservoir._report.sources import files_read


report: "../report/workflow.rst"


rule report:
    """One page that answers the study's question, and its headline as text."""
    input:
        inputs("report", **files_read(study)),
    output:
        page=report(
            result("report.html"),
            caption="../report/page.rst",
            category="Decision",
            labels=supervisor.labels("The full report"),
        ),
        summary=report(
            result("summary.txt"),
            caption="../report/summary.rst",
            category="Decision",
            labels=supervisor.labels("The headline and its warnings"),
        ),
    log:
        result("logs/report.log"),
    resources:
        mem_mb=memory(1000 + max(POLICIES[name].cost(study).megabytes for name in study.policies) / 2),
        runtime=time_limit(seconds=5),
    params:
        script="workflow/scripts/report.py",
        reads=[],  # the study reaches the report whole, through the provenance
    shell:
        f"{LAUNCH} {{params.script}}"
