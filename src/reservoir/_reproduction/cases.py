"""The thesis's cases as studies: the Sai Buri example's site and river, with each case's settings."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reservoir._reproduction.published import HIGH_STORAGE, OPERATION, RELIABILITY, TARGETS
from reservoir._runs.checks import validate
from reservoir._runs.loading import load
from reservoir._runs.models import Models
from reservoir._study.view import merged

# The thesis holds the dead-storage reliability α above a floor in all but its first experiment, and does
# not say what the floor is.
FREE_ALPHA, ALPHA_FLOOR = 0.5, 0.9


@dataclass(frozen=True)
class ThesisCases:
    """The defaults are the thesis's own sample and grids (sections 3.2.1 and 7.1.2)."""

    config: Path  # the folder of the examples
    data: dict[str, Any]
    years: int = 100_000
    nodes: int = 50
    branches: int = 30
    stride: int = 1  # through the values that the sensitivities try

    def models(self, targets: str = "medium", changes: dict[str, Any] | None = None) -> Models:
        grid = {"storages": self.nodes, "releases": self.nodes, "outcomes": self.nodes}
        usual = {
            "targets": TARGETS[targets],
            "dam.initial_storage": HIGH_STORAGE,
            "reliability": {**RELIABILITY, "dead_storage": ALPHA_FLOOR},
            **({"reliability.target": 0} if targets == "none" else {}),
            "operation": OPERATION,
            "policies": ["ccp"],
            "sdp.independent": grid,
            "sdp.restricted": {**grid, "states": self.nodes},
            "sdp.markov": grid,
            "sdp.aggregated": {**grid, "outcomes": self.branches},
        }
        return Models(validate(merged(merged(self.data, usual), changes or {})))


def cases_in(config: Path, **effort: int) -> ThesisCases:
    study = load([config / "config.yaml"])
    data = study.model_dump(mode="json", include={"name", "seed", "inflow", "dam", "plant", "economics"})
    return ThesisCases(config, data, **effort)
