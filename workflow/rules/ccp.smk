from reservoir._model.site import PLANNED_SITE, VALUATION

PROBLEM = [*PLANNED_SITE, *VALUATION, "dam.max_capacity", "reliability"]


rule bounds:
    """The thesis's bounds, and the exact test of feasibility."""
    input:
        inputs("bounds", distribution="inflows/distribution.parquet"),
    output:
        bounds=result("ccp/bounds.parquet"),
    log:
        result("logs/bounds.log"),
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=0.6),
    params:
        script="workflow/scripts/bounds.py",
        reads=["dam", "targets", "demands", "reliability", "inflow.first_month"],
    shell:
        f"{LAUNCH} {{params.script}}"


rule size:
    """The capacity, firm energy and fixed schedule that maximise net benefit."""
    input:
        inputs("size", distribution="inflows/distribution.parquet"),
    output:
        design=result("solved/design.parquet"),
        schedule=result("ccp/schedule.parquet"),
        seconds=result("logs/size.seconds"),
    log:
        result("logs/size.log"),
    priority: FIRST
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=0.7 if study.ccp.method == "exact" else 3),
    params:
        script="workflow/scripts/size.py",
        reads=[*PROBLEM, "ccp"],
    shell:
        f"{LAUNCH} {{params.script}}"


rule describe_design:
    """The design, with its reason and its notes in words."""
    input:
        inputs("describe_design", design="solved/design.parquet"),
    output:
        design=result("ccp/design.parquet"),
    log:
        result("logs/describe_design.log"),
    localrule: True
    resources:
        mem_mb=memory(300),
        runtime=time_limit(seconds=0.5),
    params:
        script="workflow/scripts/describe.py",
        reads=[],
    shell:
        f"{LAUNCH} {{params.script}}"


rule explain_design:
    """What binds the design, what each limit is worth, and what its simplifications cost."""
    input:
        inputs("explain_design", distribution="inflows/distribution.parquet", design="solved/design.parquet"),
    output:
        corridor=result("ccp/corridor.parquet"),
        surface=result("ccp/surface.parquet"),
        binding=result("ccp/binding.parquet"),
        worth=result("ccp/worth.parquet"),
        regressions=result("ccp/regressions.parquet"),
        simplification=result("ccp/simplification.parquet"),
    log:
        result("logs/explain_design.log"),
    localrule: True
    resources:
        mem_mb=memory(500),
        runtime=time_limit(seconds=1.6),
    params:
        script="workflow/scripts/explain_design.py",
        reads=PROBLEM,
    shell:
        f"{LAUNCH} {{params.script}}"


megabytes, seconds = 500, 1 + study.simulation.years / 3e5


rule check_design:
    """Test the schedule on the thesis's own terms: fitted marginals and the linear balance."""
    input:
        inputs("check_design", distribution="inflows/distribution.parquet", design="solved/design.parquet"),
    output:
        linear_check=result("ccp/linear_check.parquet"),
    log:
        result("logs/check_design.log"),
    localrule: is_tiny(megabytes, seconds)
    resources:
        mem_mb=memory(megabytes),
        runtime=time_limit(seconds),
    params:
        script="workflow/scripts/check_design.py",
        reads=[*PROBLEM, "seed", "simulation.years"],
    shell:
        f"{LAUNCH} {{params.script}}"
