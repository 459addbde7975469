"""Measure the product beside its peers: `make benchmark`, or `python -m benchmarks [PART ...]`.

Prints the tables of docs/speed.md. The exit status is 1 if a required figure is missed.
"""

import argparse
import os
import platform
import sys
from importlib import import_module

_PARTS = (
    "released",
    "quantecon_peer",
    "pywr_peer",
    "solvers",
    "commands",
    "records",
    "scale",
    "convergence",
    "coverage",
    "search",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(_PARTS)}; default all")
    parts = parser.parse_args().parts or _PARTS
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"unknown part {', '.join(unknown)}")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    print(f"{platform.platform()}, Python {platform.python_version()}, two cores\n")
    missed = False
    for part in parts:
        print(f"## {part}\n")
        for line in import_module(f"benchmarks.{part}").measure():
            print(line, flush=True)
            missed |= not getattr(line, "passes", True)
        print()
    return int(missed)


sys.exit(main())
