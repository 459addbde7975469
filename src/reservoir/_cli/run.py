"""Build a study's results and report.

Options after the study go to Snakemake. Without `--cores` or a profile, every core is used.
"""

import argparse
import os
import sys
from pathlib import Path

from reservoir._errors import InputError
from reservoir._workflow.location import STUDY_VARIABLE, encoded, workflow_root


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="Snakemake's options and targets")


def run(arguments: argparse.Namespace) -> int:
    options: list[str] = arguments.options
    if not arguments.study.is_file():
        raise InputError(
            f"{arguments.study}: there is no such study file; `reservoir init FOLDER` writes one"
        )
    chosen = any(option.startswith(("--cores", "-c", "--jobs", "-j", "--profile")) for option in options)
    cores = [] if chosen or "SNAKEMAKE_PROFILE" in os.environ else ["--cores", "all"]
    snakefile = str(workflow_root() / "Snakefile")
    command = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        *cores,
        "--snakefile",
        snakefile,
        "--rerun-incomplete",
        *options,
    ]
    os.execve(sys.executable, command, os.environ | {STUDY_VARIABLE: encoded(arguments.study)})
