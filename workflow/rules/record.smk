from reservoir._model.site import PLANNED_SITE, SITE
from reservoir._policies.registry import POLICIES
from reservoir._policies.serving import SERVED, leaves_open

# Costs compare only on one contract, and the user's own curves never take the sizing's.
SIZED_CONTRACT = bool(study.plant and study.operation.firm_energy is None)
SERVING = [
    name for name in study.policies if not (POLICIES[name].chooses_dam or (name == "own" and SIZED_CONTRACT))
]

if RECORD:
    job = build.job(
        "storage_yield", ["targets", "demands", "inflow.first_month", "dam.max_capacity"], seconds=1.5
    )

    rule storage_yield:
        """Sequent-peak storage, and curves of storage, yield and reliability."""
        input:
            job.needs(**RECORD),
        output:
            **job.makes(storage_yield="record/storage_yield.parquet"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT

    job = build.job(
        "foresight",
        [*SITE, *SERVED, "sdp.penalties", "sdp.energy_reward"],
        given={"policies": SERVING},
        megabytes=700,
        seconds=3.5,
    )

    rule foresight:
        """The best operation of the record with every inflow known, beside the rules for the same dam."""
        input:
            job.needs(
                **RECORD,
                **({"design": DESIGN} if leaves_open(study) else {}),
                **{name: f"replay/{name}.parquet" for name in SERVING},
            ),
        output:
            **job.makes(foresight="record/foresight.parquet", costs="record/costs.parquet"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT

    job = build.job(
        "design_interval",
        [*PROBLEM, "seed", "uncertainty.resamples"],
        megabytes=300,
        seconds=0.6 + study.uncertainty.resamples / 30,
    )

    rule design_interval:
        """Size the dam again for each river that could have given the record."""
        input:
            job.needs(**RECORD, **RESAMPLES, distribution=DISTRIBUTION, generator=GENERATOR),
        output:
            **job.makes(interval="ccp/interval.parquet"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT


if study.operation.observed:
    job = build.job(
        "observed",
        [*PLANNED_SITE, "operation.observed", "units.volume"],
        given={"policies": list(study.policies)},
        megabytes=1000,
        seconds=1,
    )

    rule observed:
        """Past operation: its water balance, and how closely each rule's replay follows it."""
        input:
            job.needs(**RECORD, **{name: f"replay/{name}.parquet" for name in study.policies}),
        output:
            **job.makes(observed="record/observed.parquet", scores="record/scores.parquet"),
        log:
            job.log,
        localrule: job.is_tiny
        resources:
            **job.resources,
        shell:
            RUN_SCRIPT
