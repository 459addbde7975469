from reservoir._model.site import PLANNED_SITE, VALUATION

PROBLEM = [*PLANNED_SITE, *VALUATION, "dam.max_capacity", "reliability"]
DESIGN, SIZING_SECONDS = "ccp/design.parquet", "logs/size.seconds"

job = build.job(
    "bounds", ["dam", "targets", "demands", "reliability", "inflow.first_month"], megabytes=300, seconds=0.6
)


rule bounds:
    """The thesis's bounds, and the exact test of feasibility."""
    input:
        job.needs(distribution=DISTRIBUTION),
    output:
        **job.makes(bounds="ccp/bounds.parquet"),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT


job = build.job("size", [*PROBLEM, "ccp"], megabytes=300, seconds=0.7 if study.ccp.method == "exact" else 3)


rule size:
    """The capacity, firm energy and fixed schedule that maximise net benefit."""
    input:
        job.needs(distribution=DISTRIBUTION),
    output:
        **job.makes(design=DESIGN, schedule="ccp/schedule.parquet", seconds=SIZING_SECONDS),
    log:
        job.log,
    priority: FIRST
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT


job = build.job("explain_design", PROBLEM, seconds=1.6)


rule explain_design:
    """What binds the design, what each limit is worth, and what its simplifications cost."""
    input:
        job.needs(distribution=DISTRIBUTION, design=DESIGN),
    output:
        **job.makes(
            corridor="ccp/corridor.parquet",
            surface="ccp/surface.parquet",
            binding="ccp/binding.parquet",
            worth="ccp/worth.parquet",
            regressions="ccp/regressions.parquet",
            simplification="ccp/simplification.parquet",
        ),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT


job = build.job(
    "check_design", [*PROBLEM, "seed", "simulation.years"], seconds=1 + study.simulation.years / 3e5
)


rule check_design:
    """Test the schedule on the thesis's own terms: fitted marginals and the linear balance."""
    input:
        job.needs(distribution=DISTRIBUTION, design=DESIGN),
    output:
        **job.makes(linear_check="ccp/linear_check.parquet"),
    log:
        job.log,
    localrule: job.is_tiny
    resources:
        **job.resources,
    shell:
        RUN_SCRIPT
