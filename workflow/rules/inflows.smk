RECORD = {"record": "inflows/record.parquet"} if study.inflow.record else {}
RESAMPLES = {"resamples": "record/resamples.parquet"} if RECORD else {}
DISTRIBUTION, GENERATOR = "inflows/distribution.parquet", "inflows/generator.parquet"
FIRST = 3  # the priority of the short jobs that the long searches wait for
FITTED = ["inflow.first_month", "inflow.moments", "inflow.grouped"]

if RECORD:
    job = build.job("read_record", ["inflow.record"], megabytes=1000, seconds=1)

    rule read_record:
        """Read the gauge record, as whole months in MCM."""
        input:
            job.needs(),
        output:
            **job.makes(**RECORD),
        log:
            job.log,
        priority: FIRST
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT


job = build.job("fit_distribution", [*FITTED, "inflow.distribution"], megabytes=300, seconds=1)


rule fit_distribution:
    """Fit the distributions of the cumulative inflow, which the sizing uses."""
    input:
        job.needs(**RECORD),
    output:
        **job.makes(distribution=DISTRIBUTION, families="inflows/families.parquet", fit="inflows/fit.parquet"),
    log:
        job.log,
    priority: FIRST
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT


ASSUMED = [] if RECORD else ["inflow.month_correlation", "inflow.year_correlation"]
job = build.job("fit_generator", [*FITTED, *ASSUMED], megabytes=300, seconds=1)


rule fit_generator:
    """Fit the one generator of synthetic years, which everything else uses."""
    input:
        job.needs(**RECORD, **({"distribution": DISTRIBUTION} if study.inflow.grouped else {})),
    output:
        **job.makes(generator=GENERATOR),
    log:
        job.log,
    priority: FIRST
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT


job = build.job("check_inflows", FITTED, megabytes=300, seconds=1.5)


rule check_inflows:
    """Set the synthetic years and droughts beside the data, and warn of a poor fit."""
    input:
        job.needs(**RECORD, distribution=DISTRIBUTION, generator=GENERATOR),
    output:
        **job.makes(
            synthetic="inflows/synthetic.parquet",
            droughts="inflows/droughts.parquet",
            yields="inflows/synthetic_yield.parquet",
        ),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT
