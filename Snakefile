# Inflows → bounds → sizing → policies → validation → report. See docs/workflow.md.

from reservoir._workflow.supervision import RUN_SCRIPT, supervised

supervisor = supervised(workflow, rules, config, is_imported=workflow.snakefile != workflow.main_snakefile)
build = supervisor.build
study = build.study


# Nodes take the study from this run's plans, so that an edit cannot reach a build that has begun.
envvars:
    "RESERVOIR_PLANS",


include: "workflow/rules/inflows.smk"
include: "workflow/rules/ccp.smk"
include: "workflow/rules/policies.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/record.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/thesis.smk"


rule all:
    default_target: True
    input:
        build.results(),


supervisor.check()


onstart:
    supervisor.start()


onsuccess:
    supervisor.finish()
