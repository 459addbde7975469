from reservoir._workflow.reproduction import EXPERIMENTS, leaves_room, thesis_build
from reservoir._workflow.supervision import Supervisor

if leaves_room(study):
    # A build of its own, whose folder is looked at only if one of these rules is asked for.
    thesis = Supervisor(workflow, rules, thesis_build(study))
    TABLES = {table: f"{table}.parquet" for tables in EXPERIMENTS.values() for table in tables}

    for experiment, tables in EXPERIMENTS.items():
        # Run one group of the thesis's experiments.

        rule:
            name:
                f"thesis_{experiment}"
            input:
                thesis.inputs(f"thesis_{experiment}"),
            output:
                **{table: thesis.build.path(TABLES[table]) for table in tables},
            log:
                thesis.build.path(f"logs/thesis_{experiment}.log"),
            resources:
                mem_mb=memory(1500),
                runtime=time_limit(seconds=20),
            params:
                script=f"workflow/scripts/thesis_{experiment}.py",
                given=dict(data=list(thesis.build.data_hashes)),
            shell:
                f"{LAUNCH} {{params.script}}"

    rule thesis:
        """Redraw the thesis's figures, and set each of its numbers beside ours."""
        input:
            thesis.inputs("thesis", **TABLES),
        output:
            numbers=thesis.build.path("numbers.parquet"),
            report=thesis.build.path("report.html"),
        log:
            thesis.build.path("logs/thesis.log"),
        resources:
            mem_mb=memory(1000),
            runtime=time_limit(seconds=5),
        params:
            script="workflow/scripts/thesis_report.py",
        shell:
            f"{LAUNCH} {{params.script}}"

    thesis.read_rules()
