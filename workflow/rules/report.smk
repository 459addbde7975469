from reservoir._report.sources import files_read


report: "../report/workflow.rst"


# The study reaches the report whole, through the provenance.
job = build.job("report", megabytes=1000)
pages = job.makes(page="report.html", summary="summary.txt")


rule report:
    """One page that answers the study's question, and its headline as text."""
    input:
        job.needs(**files_read(study)),
    output:
        page=report(
            pages["page"],
            caption="../report/page.rst",
            category="Decision",
            labels=supervisor.labels("The full report"),
        ),
        summary=report(
            pages["summary"],
            caption="../report/summary.rst",
            category="Decision",
            labels=supervisor.labels("The headline and its warnings"),
        ),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT
