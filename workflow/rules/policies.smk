from reservoir._policies.serving import existing_dam, needs_design, needs_distribution
from reservoir._policies.footprint import PROGRAMMES, grid_bytes, rule_rows

SERVING = [name for name in study.policies if name not in ("ccp", "adaptive")]


def models_for(policy):
    """Only what a policy uses, so that one whose dam is fixed does not wait on the design or rerun with it."""
    wanted = {"generator": rules.fit_generator.output.generator}
    if needs_design(study, policy):
        wanted["design"] = rules.size.output.design
    if needs_distribution(study, policy):
        wanted["distribution"] = rules.fit_distribution.output.distribution
    return wanted


def rule_megabytes(policy):
    """At most what solving the rule adds to a job's memory. Reading it back takes under half of that."""
    return grid_bytes(study, policy) / 1e6 if policy in PROGRAMMES else 0


def solver_seconds(policy):
    if policy == "standard":
        return 1.5
    grid = getattr(study.sdp, policy)
    choices = rule_rows(study, policy) * grid.storages * grid.releases * grid.outcomes
    # The steady programme goes round the year many times, and the adaptive design solves many of those.
    choices_a_second = {"aggregated": 5e8, "markov": 3e7, "adaptive": 1e6}.get(policy, 1e8)
    return 4 + choices / choices_a_second


if "ccp" in study.policies:
    job = build.job("solve_ccp", ["inflow.first_month"], megabytes=400, seconds=0.8)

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


for policy in SERVING:
    # A rule for the dam and contract in `operation`.
    steering = [] if policy == "standard" else [f"sdp.{policy}", "sdp.penalties", "sdp.energy_reward"]
    job = build.job(
        f"solve_{policy}",
        [*SITE, "seed", "operation", *steering],
        script="solve_policy",
        given={"policy": policy},
        megabytes=500 + rule_megabytes(policy),
        seconds=solver_seconds(policy),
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
        megabytes=600 + rule_megabytes("adaptive"),
        seconds=solver_seconds("adaptive"),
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
