# Inflows → bounds → sizing → policies → validation → report. See docs/workflow.md.

import sys

from reservoir._model.site import VALUATION
from reservoir._workflow.build import PROBLEM, RUN_SCRIPT, SITE, build_of
from reservoir._workflow.steps import files_of
from reservoir._workflow.supervision import supervise

PYTHON = sys.executable
build = build_of(workflow)
study, path = build.study, build.path


include: "workflow/rules/inflows.smk"
include: "workflow/rules/ccp.smk"
include: "workflow/rules/policies.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/record.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        files_of(workflow.rules),


# After `all`, so that these rules are built only when asked for.
include: "workflow/rules/thesis.smk"


supervise(workflow, build)
