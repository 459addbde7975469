"""How many threads this process may use."""

import os

THREADS_VARIABLE = "RESERVOIR_THREADS"


def allowed_threads() -> int:
    """What the workflow gave this job, or else every core that the process may run on."""
    given = os.environ.get(THREADS_VARIABLE, "")
    if given.isdigit() and int(given) > 0:
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
