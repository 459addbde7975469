"""What the rules write in their `resources`, `localrule` and `shell`."""

import math
from collections.abc import Callable
from typing import Any

from reservoir._util.threads import THREADS_VARIABLE
from reservoir._workflow.location import PYTHON_VARIABLE

# Runs `main` in the script that follows. Not `script:`, which fails where the interpreter's path holds a
# space. The interpreter is not spelt out, since Snakemake reruns a job whose command has changed.
LAUNCH = (
    f'{THREADS_VARIABLE}={{threads}} "${PYTHON_VARIABLE}" '
    "-P -m reservoir._workflow.launch {input.trigger:q} {log:q}"
)
# For slow nodes and shared disks, and for compiling where no kernel is cached.
_SLOWDOWN, _SPARE_MINUTES = 10, 5


def memory(megabytes: float) -> Callable[[Any, int], int]:
    """Each retry asks for twice as much."""
    return lambda wildcards, attempt: int(megabytes * 2 ** (attempt - 1))


def time_limit(seconds: float) -> Callable[[Any, int], int]:
    """In minutes, for a job that usually takes so long on one core. Each retry doubles it."""
    minutes = _SPARE_MINUTES + _SLOWDOWN * seconds / 60
    return lambda wildcards, attempt: math.ceil(minutes * 2 ** (attempt - 1))


def is_tiny(megabytes: float, seconds: float) -> bool:
    """Handing such a job to a scheduler costs more than running it, since a node starts Snakemake twice."""
    return 0 < seconds <= 3 and megabytes <= 1000
