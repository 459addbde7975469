job = build.job("bounds", ["dam", "targets", "reliability", "inflow.first_month"], megabytes=300, seconds=0.6)


rule bounds:
    """The thesis's bounds, and the exact test of feasibility."""
    input:
        distribution=rules.fit_distribution.output.distribution,
    output:
        bounds=path("ccp/bounds.parquet"),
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


job = build.job("size", [*PROBLEM, "ccp"], megabytes=300, seconds=0.7 if study.ccp.method == "exact" else 3)


rule size:
    """The capacity, firm energy and fixed schedule that maximise net benefit."""
    input:
        distribution=rules.fit_distribution.output.distribution,
    output:
        design=path("ccp/design.parquet"),
        schedule=path("ccp/schedule.parquet"),
        seconds=path("logs/size.seconds"),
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


job = build.job("explain_design", PROBLEM, seconds=1.6)


rule explain_design:
    """What binds the design, what each limit is worth, and what its simplifications cost."""
    input:
        distribution=rules.fit_distribution.output.distribution,
        design=rules.size.output.design,
    output:
        corridor=path("ccp/corridor.parquet"),
        surface=path("ccp/surface.parquet"),
        binding=path("ccp/binding.parquet"),
        worth=path("ccp/worth.parquet"),
        regressions=path("ccp/regressions.parquet"),
        simplification=path("ccp/simplification.parquet"),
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
    "check_design", [*PROBLEM, "seed", "simulation.years"], seconds=1 + study.simulation.years / 3e5
)


rule check_design:
    """Test the schedule on the thesis's own terms: fitted marginals and the linear balance."""
    input:
        distribution=rules.fit_distribution.output.distribution,
        design=rules.size.output.design,
    output:
        linear_check=path("ccp/linear_check.parquet"),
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
