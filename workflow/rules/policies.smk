from reservoir._model.site import PLANNED_SITE, SITE
from reservoir._policies.registry import POLICIES

MODELS = {"generator": GENERATOR, "distribution": DISTRIBUTION, "design": DESIGN}
SLOW_SOLVERS = sum(POLICIES[name].cost(study).threads > 1 for name in study.policies)

for name in study.policies:
    # Solve a policy. It waits only for the models that it uses, and reruns only with those.
    policy = POLICIES[name]
    cost = policy.cost(study)
    job = build.job(
        f"solve_{name}",
        [*(PLANNED_SITE if policy.solved_by_sizing else SITE), *policy.reads, "units"],
        script="solve_policy",
        given={"policy": name, **policy.given(study)},
        megabytes=600 + cost.megabytes,
        seconds=cost.job_seconds,
    )

    rule:
        name:
            job.name
        input:
            job.needs(
                **{model: MODELS[model] for model in sorted(policy.needs(study))},
                **({"seconds": SIZING_SECONDS} if policy.solved_by_sizing else {}),
            ),
        output:
            **job.makes(
                policy=f"policies/{name}.parquet",
                csv=f"policies/{name}.csv",
                seconds=f"logs/solve_{name}.seconds",
                **policy.files,
            ),
        log:
            job.log,
        priority: int(cost.threads > 1) + int(policy.chooses_dam)
        localrule: job.is_tiny
        threads: supervisor.threads(cost.threads, SLOW_SOLVERS)
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT
