"""What the Snakefile needs to know of the reproduction. It imports none of the experiments."""

from pathlib import Path

from reservoir._runs.study import Study
from reservoir._util.errors import InputError
from reservoir._workflow.build import Build
from reservoir._workflow.location import workflow_root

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


def leaves_room(study: Study) -> bool:
    """The rules cannot be declared for a study that builds in their folder itself."""
    return Path(study.output or "").resolve() != Path(OUTPUT).resolve()


def thesis_build(study: Study) -> Build:
    """Its jobs read no key of the study, which only lends the build its form."""
    files = [workflow_root() / "config" / name for name in ("config.yaml", "sai_buri_grouped.csv")]
    if missing := [
        f"{file}: the thesis is built from this file; restore it" for file in files if not file.is_file()
    ]:
        raise InputError(*missing)
    return Build(study, map(str, files), name="The thesis", output=OUTPUT)
