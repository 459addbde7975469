"""What the Snakefile needs to know of the reproduction. It imports none of the experiments."""

from collections.abc import Iterable
from pathlib import Path

from reservoir._errors import InputError
from reservoir._study.schema import Study
from reservoir._workflow.build import Build
from reservoir._workflow.location import workflow_root
from reservoir._workflow.steps import content_hash

OUTPUT = "results/thesis"
# The tables that each job writes.
EXPERIMENTS = {
    "fits": ("families", "constants"),
    "sizing": (
        *("designs", "design_reliability", "energy", "alpha_profiles", "solvers"),
        *("sensitivity", "theta", "carryover", "carryover_distributions", "scaled_releases"),
    ),
    "policies": ("policies", "policy_reliability", "policy_distributions", "releases"),
    "stages": ("stages",),
}


def _is_output(folder: str | None) -> bool:
    return Path(folder or "").resolve() == Path(OUTPUT).resolve()


def is_wanted(study: Study, targets: Iterable[str] | None) -> bool:
    """Whether to declare the rules. A build that had them unasked would clear their stale results.

    `targets` is None where they are not known, as on a cluster's node.
    """
    if targets is None:
        return not _is_output(study.output)
    if not any(target == "thesis" or target.startswith("thesis_") for target in targets):
        return False
    if _is_output(study.output):
        raise InputError(f"output: the thesis is built in {OUTPUT}; give the study another output")
    return True


def thesis_build(study: Study) -> Build:
    """Its jobs read no key of the study, which only lends the build its form."""
    files = [workflow_root() / "config" / name for name in ("config.yaml", "sai_buri_grouped.csv")]
    if missing := [
        f"{file}: the thesis is built from this file; restore it" for file in files if not file.is_file()
    ]:
        raise InputError(*missing)
    return Build(
        study.model_copy(update={"output": OUTPUT}), {str(file): content_hash(file) for file in files}
    )
