RECORD = {"record": "inflows/record.parquet"} if study.inflow.record else {}
FIRST = 3  # the priority of the short jobs that the long searches wait for
FITTED = ["inflow.first_month", "inflow.moments", "inflow.grouped"]

if RECORD:

    rule read_record:
        """Read the gauge record, as whole months in MCM."""
        input:
            inputs("read_record"),
        output:
            record=result("inflows/record.parquet"),
        log:
            result("logs/read_record.log"),
        priority: FIRST
        localrule: True
        resources:
            mem_mb=memory(1000),
            runtime=time_limit(seconds=1),
        params:
            script="workflow/scripts/read_record.py",
            reads=["inflow.record"],
        shell:
            f"{LAUNCH} {{params.script}}"


rule fit_distribution:
    """Fit the distributions of the cumulative inflow, which the sizing uses."""
    input:
        inputs("fit_distribution", **RECORD),
    output:
        distribution=result("inflows/distribution.parquet"),
        families=result("inflows/families.parquet"),
        fit=result("inflows/fit.parquet"),
    log:
        result("logs/fit_distribution.log"),
    priority: FIRST
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=1),
    params:
        script="workflow/scripts/fit_distribution.py",
        reads=[*FITTED, "inflow.distribution"],
    shell:
        f"{LAUNCH} {{params.script}}"


rule fit_generator:
    """Fit the one generator of synthetic years, which everything else uses."""
    input:
        inputs(
            "fit_generator",
            **RECORD,
            **({"distribution": "inflows/distribution.parquet"} if study.inflow.grouped else {}),
        ),
    output:
        generator=result("inflows/generator.parquet"),
    log:
        result("logs/fit_generator.log"),
    priority: FIRST
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=1),
    params:
        script="workflow/scripts/fit_generator.py",
        reads=FITTED if RECORD else [*FITTED, "inflow.month_correlation", "inflow.year_correlation"],
    shell:
        f"{LAUNCH} {{params.script}}"


rule check_inflows:
    """Set the synthetic years and droughts beside the data, and warn of a poor fit."""
    input:
        inputs(
            "check_inflows",
            **RECORD,
            distribution="inflows/distribution.parquet",
            generator="inflows/generator.parquet",
        ),
    output:
        synthetic=result("inflows/synthetic.parquet"),
        droughts=result("inflows/droughts.parquet"),
        yields=result("inflows/synthetic_yield.parquet"),
    log:
        result("logs/check_inflows.log"),
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=1.5),
    params:
        script="workflow/scripts/check_inflows.py",
        reads=FITTED,
    shell:
        f"{LAUNCH} {{params.script}}"
