from reservoir._workflow.reproduction import EXPERIMENTS, leaves_room, thesis_build
from reservoir._workflow.supervision import Supervisor

if leaves_room(study):
    # A build of its own, whose folder is looked at only if one of these rules is asked for.
    thesis = Supervisor(workflow, rules, thesis_build(study)).build
    for experiment, tables in EXPERIMENTS.items():
        # Run one group of the thesis's experiments.
        job = thesis.job(
            f"thesis_{experiment}", given={"data": list(thesis.data_hashes)}, megabytes=1500, seconds=20
        )

        rule:
            name:
                job.name
            input:
                job.needs(),
            output:
                **job.makes(**{table: f"{table}.parquet" for table in tables}),
            log:
                job.log,
            localrule: job.is_tiny
            resources:
                **job.resources,
            shell:
                RUN_SCRIPT

    job = thesis.job("thesis", script="thesis_report", megabytes=1000, seconds=5)

    rule thesis:
        """Redraw the thesis's figures, and set each of its numbers beside ours."""
        input:
            job.needs(**{table: f"{table}.parquet" for tables in EXPERIMENTS.values() for table in tables}),
        output:
            **job.makes(numbers="numbers.parquet", report="report.html"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT
