from reservoir._workflow.reproduction import EXPERIMENTS, leaves_room, thesis_build

if leaves_room(study):
    thesis = thesis_build(study)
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
