"""The models that a policy's solver draws on, from their files."""

from collections.abc import Mapping
from pathlib import Path

from reservoir._store.design import stored_design
from reservoir._store.distribution import stored_distribution
from reservoir._store.generators import stored_generator


class StoredModels:
    def __init__(self, files: Mapping[str, Path]) -> None:
        """`files` are named as in `PolicyType.needs`. A model with no file is no attribute."""
        if "generator" in files:
            self.generator = stored_generator(files["generator"])
        if "distribution" in files:
            self.cumulative = stored_distribution(files["distribution"])
        if "design" in files:
            self.design = stored_design(files["design"])
