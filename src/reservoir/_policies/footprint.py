"""How much memory and work a programme's grid needs, known before it is built."""

import os
from collections.abc import Iterator
from pathlib import Path

from reservoir._policies.registry import POLICIES, default_policies
from reservoir._study.schema import Settings

_GIGABYTE = 1e9


def _machine_bytes() -> float:
    """This machine's memory, or its container's if that is less."""
    physical = float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    try:
        return min(physical, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return physical


def oversized_grid(study: Settings, name: str) -> Iterator[str]:
    policy, given = POLICIES[name], study.sdp.memory_limit
    limit = given or _machine_bytes() / _GIGABYTE
    if policy.grid and (size := policy.cost(study).megabytes / 1000) > limit:
        yield (
            f"{policy.grid}: this grid needs about {size:,.3g} GB of memory, and "
            f"{'sdp.memory_limit is' if given else 'this machine has'} {limit:,.3g} GB; "
            f"lower its {policy.grid_sizes}, or set sdp.memory_limit to what a cluster's nodes have"
        )


def oversized_grids(study: Settings) -> Iterator[str]:
    wanted = {*(study.policies or default_policies(study)), *(study.sweep.policies if study.sweep else ())}
    for name in POLICIES:
        if name in wanted:
            yield from oversized_grid(study, name)
