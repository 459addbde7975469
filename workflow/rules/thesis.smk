from reservoir._thesis.plan import EXPERIMENTS, is_wanted, thesis_build
from reservoir._workflow.exits import exiting_on_mistakes

with exiting_on_mistakes():
    targets = workflow.dag_settings.targets if workflow.is_main_process and workflow.dag_settings else None
    thesis = thesis_build(study) if is_wanted(study, targets) else None

if thesis:
    for experiment, tables in EXPERIMENTS.items():
        # Run one group of the thesis's experiments.
        job = thesis.job(
            f"thesis_{experiment}", [], given={"data": thesis.data_hashes}, megabytes=1500, seconds=20
        )

        rule:
            name:
                f"thesis_{experiment}"
            output:
                **{table: thesis.path(f"{table}.parquet") for table in tables},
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

    job = thesis.job("thesis", [], script="thesis_report", megabytes=1000, seconds=5)

    rule thesis:
        """Redraw the thesis's figures, and set each of its numbers beside ours."""
        input:
            **{table: thesis.path(f"{table}.parquet") for tables in EXPERIMENTS.values() for table in tables},
        output:
            numbers=thesis.path("numbers.parquet"),
            report=thesis.path("report.html"),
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

    build.jobs.update(thesis.jobs)
