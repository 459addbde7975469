from reservoir._model.site import PLANNED_SITE, SITE
from reservoir._policies.registry import POLICIES

MODELS = {
    "generator": "inflows/generator.parquet",
    "distribution": "inflows/distribution.parquet",
    "design": "ccp/design.parquet",
}
SLOW_SOLVERS = sum(POLICIES[name].cost(study).threads > 1 for name in study.policies)

for name in study.policies:
    # Solve a policy. It waits only for the models that it uses, and reruns only with those.
    policy = POLICIES[name]
    cost = policy.cost(study)
    megabytes, seconds = 600 + cost.megabytes, cost.job_seconds

    rule:
        name:
            f"solve_{name}"
        input:
            inputs(
                f"solve_{name}",
                **{model: MODELS[model] for model in sorted(policy.needs(study))},
                **({"seconds": "logs/size.seconds"} if policy.solved_by_sizing else {}),
            ),
        output:
            **{key: result(file) for key, file in policy.files.items()},
            policy=result(f"policies/{name}.parquet"),
            csv=result(f"policies/{name}.csv"),
            seconds=result(f"logs/solve_{name}.seconds"),
        log:
            result(f"logs/solve_{name}.log"),
        priority: int(cost.threads > 1) + int(policy.chooses_dam)
        localrule: is_tiny(megabytes, seconds)
        threads: supervisor.threads(cost.threads, SLOW_SOLVERS)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/solve_policy.py",
            reads=[*(PLANNED_SITE if policy.solved_by_sizing else SITE), *policy.reads, "units"],
            given=Given(policy=name, **policy.given(study)),
        shell:
            f"{LAUNCH} {{params.script}}"
