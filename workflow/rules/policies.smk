from reservoir._policies.serving import existing_dam, needs_design, needs_distribution
from reservoir._study.footprint import grid_bytes


def models_for(policy):
    """Only what a policy uses, so that one whose dam is fixed does not wait on the design or rerun with it."""
    wanted = {"generator": rules.fit_generator.output.generator}
    if needs_design(study, policy):
        wanted["design"] = rules.size.output.design
    if needs_distribution(study, policy):
        wanted["distribution"] = rules.fit_distribution.output.distribution
    return wanted


def solver_megabytes(policy):
    return 700 + (0 if policy == "standard" else grid_bytes(study, policy) / 1e6)


if "ccp" in study.policies:
    job = build.job("solve_ccp", ["inflow.first_month"])

    rule solve_ccp:
        """The fixed schedule, as a policy."""
        input:
            design=rules.size.output.design,
            seconds=rules.size.output.seconds,
        output:
            policy=path("policies/ccp.parquet"),
            csv=path("policies/ccp.csv"),
            seconds=path("logs/solve_ccp.seconds"),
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


for policy in [name for name in study.policies if name not in ("ccp", "adaptive")]:
    # A rule for the dam and contract in `operation`.
    steering = [] if policy == "standard" else [f"sdp.{policy}", "sdp.penalties", "sdp.energy_reward"]
    job = build.job(
        f"solve_{policy}",
        [*SITE, "seed", "operation", *steering],
        script="solve_policy",
        given={"policy": policy},
        megabytes=solver_megabytes(policy),
        minutes=15,
    )

    rule:
        name:
            f"solve_{policy}"
        input:
            **models_for(policy),
        output:
            policy=path(f"policies/{policy}.parquet"),
            csv=path(f"policies/{policy}.csv"),
            seconds=path(f"logs/solve_{policy}.seconds"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        priority: 1 if policy == "aggregated" else 0
        threads: 8 if policy == "aggregated" else 1
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT


if "adaptive" in study.policies:
    job = build.job(
        "solve_adaptive",
        [*PROBLEM, "seed", "sdp.adaptive", "adaptive.target_volume"],
        given={"capacity": existing_dam(study)},
        megabytes=solver_megabytes("adaptive"),
        minutes=30,
    )

    rule solve_adaptive:
        """Choose the capacity, the firm energy and the rule together."""
        input:
            **models_for("adaptive"),
        output:
            policy=path("policies/adaptive.parquet"),
            csv=path("policies/adaptive.csv"),
            seconds=path("logs/solve_adaptive.seconds"),
            frontier=path("adaptive/frontier.parquet"),
            stamp=job.stamp,
        log:
            job.log,
        benchmark:
            job.benchmark
        priority: 1
        threads: 6
        resources:
            mem_mb=job.memory,
            runtime=job.runtime,
        params:
            task=job.task,
            files=job.files,
        shell:
            RUN_SCRIPT
