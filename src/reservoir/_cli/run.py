"""Build a study's results and report.

Options after the study go to Snakemake. Without `--cores` or a profile, every core is used.
`--config simulation.years=1000` overrides a key. `--profile slurm` and `--profile cluster` are the profiles
that come with reservoir. `--take-over` lets the study replace another's results in its output folder, and
`--verbose` prints all that Snakemake logs.
"""

import argparse
import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

from reservoir._util.errors import InputError
from reservoir._util.user_cache import cache_home
from reservoir._workflow.location import STUDY_VARIABLE, TAKE_OVER_VARIABLE, encoded, workflow_root

_PLUGINS = {"slurm": "slurm", "cluster": "cluster-generic"}
_DEFAULT_PROFILES = ("default", "profiles/default")  # where Snakemake looks, from the working folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="Snakemake's options and targets")


def _own_options(options: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Snakemake reads only UTF-8 files and undotted keys, and does not know where our profiles are."""
    parser = argparse.ArgumentParser(prog="reservoir run STUDY", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[], type=Path)
    parser.add_argument("--profile", action="append", default=[])
    parser.add_argument("--take-over", action="store_true")
    return parser.parse_known_args(options)


def _profile(name: str) -> str:
    """A folder of the user's goes before the shipped profile of that name."""
    if name not in _PLUGINS or any(Path(name).glob("*.yaml")):
        return name
    plugin = f"snakemake-executor-plugin-{_PLUGINS[name]}"
    if not find_spec(plugin.replace("-", "_")):
        raise InputError(f"--profile {name}: needs reservoir's `{name}` extra; pip install {plugin}")
    return str(workflow_root() / "workflow" / "profiles" / name)


def _profile_options(named: list[str]) -> list[str]:
    """Our defaults come first, so that any profile of the user's goes before them, with its own logger."""
    defaults = workflow_root() / "profiles" / "default"
    named = named or list(filter(None, [os.environ.get("SNAKEMAKE_PROFILE")]))
    has_own_defaults = any(
        Path(folder).exists() and not Path(folder).samefile(defaults) for folder in _DEFAULT_PROFILES
    )
    return [
        *(f"--profile={profile}" for profile in (defaults, *map(_profile, named))),
        *([] if has_own_defaults else ["--workflow-profile=none"]),
    ]


def _cache_place() -> dict[str, str]:
    """Snakemake fails without a cache that it can write to, and a service or a container may have no home."""
    usual = cache_home()
    nearest = next(folder for folder in (usual, *usual.parents) if os.access(folder, os.F_OK))
    return {} if os.access(nearest, os.W_OK) else {"XDG_CACHE_HOME": str(Path(".snakemake/cache").absolute())}


def run(arguments: argparse.Namespace) -> int:
    from reservoir._workflow.overrides import parsed_overrides

    if not arguments.study.is_file():
        raise InputError(
            f"{arguments.study}: there is no such study file; `reservoir init FOLDER` writes one"
        )
    own, options = _own_options(arguments.options)
    files = [arguments.study, *own.configfile]
    study = {"files": [str(file.absolute()) for file in files], "overrides": parsed_overrides(own.config)}
    chosen = own.profile or any(option.startswith(("--cores", "-c", "--jobs", "-j")) for option in options)
    command = [
        *(sys.executable, "-P", "-m", "snakemake"),
        *([] if chosen or "SNAKEMAKE_PROFILE" in os.environ else ["--cores", "all"]),
        *_profile_options(own.profile),
        f"--snakefile={workflow_root() / 'Snakefile'}",
        *options,
    ]
    variables = {STUDY_VARIABLE: encoded(json.dumps(study)), **_cache_place()}
    if own.take_over:
        variables[TAKE_OVER_VARIABLE] = "1"
    os.execve(sys.executable, command, os.environ | variables)
