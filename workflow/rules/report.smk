from reservoir._report.sources import files_read
from reservoir._workflow.terminal import announce_at_exit


report: "../report/workflow.rst"


# The study reaches the report whole, through the provenance.
job = build.job("report", [], megabytes=1000)


rule report:
    """One page that answers the study's question, and its headline as text."""
    input:
        **{name: path(file) for name, file in files_read(study).items()},
    output:
        page=report(
            path("report.html"),
            caption="../report/page.rst",
            category="Decision",
            labels={"result": "The full report"},
        ),
        summary=report(
            path("summary.txt"),
            caption="../report/summary.rst",
            category="Decision",
            labels={"result": "The headline and its warnings"},
        ),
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


announce_at_exit(workflow, "report", path("summary.txt"), path("report.html"))
