from reservoir._model.site import PLANNED_SITE, SITE
from reservoir._policies.registry import POLICIES

MODELS = {
    "generator": "inflows/generator.parquet",
    "distribution": "inflows/distribution.parquet",
    "design": "solved/design.parquet",
}
SLOW_SOLVERS = sum(POLICIES[name].cost(study).threads > 1 for name in study.policies)

for name in study.policies:
    # Solve a policy. It waits only for the models that it uses, and reruns only with those.
    policy = POLICIES[name]
    cost = policy.cost(study)
    megabytes, seconds = 600 + cost.megabytes, cost.job_seconds
    solved = {"policy": f"solved/{name}.parquet"}
    solved |= {key: f"solved/{name}_{key}.parquet" for key in policy.files}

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
            **{key: result(file) for key, file in solved.items()},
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
            reads=[*(PLANNED_SITE if policy.solved_by_sizing else SITE), *policy.reads],
            given=dict(policy=name, **policy.given(study)),
        shell:
            f"{LAUNCH} {{params.script}}"

    # Put its findings into words, and write the operator's table. Nothing but the report waits for this.
    megabytes, seconds = 300 + cost.megabytes, 0.6 + cost.megabytes / 200

    rule:
        name:
            f"describe_{name}"
        input:
            inputs(f"describe_{name}", **solved),
        output:
            **{key: result(file) for key, file in policy.files.items()},
            **({"yaml": result(f"policies/{name}.yaml")} if policy.is_lifetime_design else {}),
            policy=result(f"policies/{name}.parquet"),
            csv=result(f"policies/{name}.csv"),
        log:
            result(f"logs/describe_{name}.log"),
        localrule: is_tiny(megabytes, seconds)
        resources:
            mem_mb=memory(megabytes),
            runtime=time_limit(seconds),
        params:
            script="workflow/scripts/describe.py",
            reads=["units", "inflow.first_month", "dam.levels"],
        shell:
            f"{LAUNCH} {{params.script}}"
