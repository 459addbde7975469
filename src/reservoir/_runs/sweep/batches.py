"""How a sweep's points are shared out over jobs.

A batch is a box of the grid, so it is itself a small sweep and its points are consecutive. Its job is handed
its own values and the settings that they leave open, and so reruns only when one of those changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any

from reservoir._policies.registry import POLICIES
from reservoir._runs.sweep.changes import Values, count_of, data_files, keys_set
from reservoir._runs.sweep.uses import idle_keys, keys_for_files, keys_used, part_used
from reservoir._runs.sweep.values import grid_variants
from reservoir._store.files import content_hash
from reservoir._study.keys import leaves, within
from reservoir._study.schema import Settings

# Rough seconds of work. They shape the batches, and change no number.
_SIZING_SECONDS = {"exact": 0.02, "thesis": 1.0}
_SIMULATING_SECONDS = {"year": 0.2, "lifetime": 1.0}
# Several times what a job takes to start, without and with the compiled kernels.
_SIZING_BATCH_SECONDS, _POLICY_BATCH_SECONDS = 5, 15
_ENOUGH_BATCHES = 250


@dataclass(frozen=True)
class Batch:
    name: str  # its first and last points
    given: dict[str, Any]
    megabytes: float
    seconds: float


def boxes(values: Values, most: int) -> Iterator[dict[str, list[Any]]]:
    """Boxes of at most `most` points, which in turn give the points in their order."""
    if count_of(values) <= most:
        yield dict(values)
        return
    key = next(key for key, listed in values.items() if len(listed) > 1)
    listed = values[key]
    fitting = max(most // (count_of(values) // len(listed)), 1)
    step = ceil(len(listed) / ceil(len(listed) / fitting))
    for start in range(0, len(listed), step):
        yield from boxes({**values, key: listed[start : start + step]}, most)


def _open_settings(used: dict[str, Any], box: Values) -> dict[str, Any]:
    """Without the keys that every point sets for itself, or that have no effect."""
    stated = ([set(leaves({key: value})) for value in listed] for key, listed in box.items())
    unread = [*idle_keys(used, keys_set(box)), *(key for sets in stated for key in set.intersection(*sets))]
    return {key: value for key, value in used.items() if value is not None and not within(key, unread)}


def batches_of(study: Settings, most: int | None = None) -> list[Batch]:
    """`most` is the points in a batch. By default it follows from the work at each."""
    assert study.sweep
    values, policies = study.sweep.values, study.sweep.policies
    keys = keys_used(policies).union(keys_for_files(keys_set(values)))
    used = part_used(leaves(study.model_dump(mode="json", exclude={"sweep"})), keys)
    method = "thesis" if "ccp.method" in keys_set(values) else study.ccp.method
    seconds = _SIZING_SECONDS[method] + sum(
        _SIMULATING_SECONDS[POLICIES[name].horizon] + POLICIES[name].cost(study).seconds for name in policies
    )
    filling = (_POLICY_BATCH_SECONDS if policies else _SIZING_BATCH_SECONDS) / seconds
    most = most or ceil(max(filling, count_of(values) / _ENOUGH_BATCHES))
    years = study.sweep.years if policies else 0
    digests: dict[str, str] = {}
    batches, first = [], 1
    for box in boxes(values, most):
        base, count = _open_settings(used, box), count_of(box)
        files = data_files(box) + data_files({key: [value] for key, value in base.items()})
        for file in set(files) - set(digests):
            digests[file] = content_hash(Path(file))
        given = {
            "base": base,
            "values": list(box.items()),  # pairs, since the order of the keys numbers the points
            "first": first,
            "policies": policies,
            "years": years,
            "data": {file: digests[file] for file in files},
        }
        grids = [
            POLICIES[policy].cost(variant).megabytes
            for policy in policies
            for variant in grid_variants(study, box, policy)
        ]
        megabytes = 1000 + years / 400 + max(grids, default=0)
        batches.append(Batch(f"{first:06d}-{first + count - 1:06d}", given, megabytes, count * seconds))
        first += count
    return batches
