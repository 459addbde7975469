RECORD = {"record": path("inflows/record.parquet")} if study.inflow.record else {}
FITTED = ["inflow.first_month", "inflow.moments", "inflow.grouped"]

if RECORD:
    job = build.job("read_record", ["inflow.record"], megabytes=1000, seconds=1)

    rule read_record:
        """Read the gauge record, as whole months in MCM."""
        output:
            **RECORD,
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


job = build.job("fit_distribution", [*FITTED, "inflow.distribution"], megabytes=300, seconds=1)


rule fit_distribution:
    """Fit the distributions of the cumulative inflow, which the sizing uses."""
    input:
        **RECORD,
    output:
        distribution=path("inflows/distribution.parquet"),
        families=path("inflows/families.parquet"),
        fit=path("inflows/fit.parquet"),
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


job = build.job(
    "fit_generator", FITTED if RECORD else [*FITTED, "inflow.month_correlation"], megabytes=300, seconds=1
)


rule fit_generator:
    """Fit the one generator of synthetic years, which everything else uses."""
    input:
        **RECORD,
        **({"distribution": rules.fit_distribution.output.distribution} if study.inflow.grouped else {}),
    output:
        generator=path("inflows/generator.parquet"),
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


job = build.job("check_inflows", FITTED, megabytes=300, seconds=1.5)


rule check_inflows:
    """Set the synthetic years beside the data, and warn of a poor fit."""
    input:
        **RECORD,
        distribution=rules.fit_distribution.output.distribution,
        generator=rules.fit_generator.output.generator,
    output:
        synthetic=path("inflows/synthetic.parquet"),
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
