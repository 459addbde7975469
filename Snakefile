# Inflows → bounds → sizing → policies → validation → report. See docs/workflow.md.
#
# A rule's `params` give the script that it runs and the keys of the study that it `reads`. The script is
# handed no other key, and reruns when one of those changes. Files are named within the study's output folder.

from reservoir._workflow.directives import LAUNCH, is_tiny, memory, time_limit
from reservoir._workflow.supervision import supervised

supervisor = supervised(workflow, rules, config, is_imported=workflow.snakefile != workflow.main_snakefile)
build = supervisor.build
study, inputs, result = build.study, supervisor.inputs, build.path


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


# Asking for a solver also gives the documented files, which have its findings in words.
supervisor.snakemake.target_too(rules.size, rules.describe_design)
for name in study.policies:
    supervisor.snakemake.target_too(getattr(rules, f"solve_{name}"), getattr(rules, f"describe_{name}"))

supervisor.check()


rule all:
    default_target: True
    input:
        build.results(),


onstart:
    supervisor.start()


onsuccess:
    supervisor.finish()
