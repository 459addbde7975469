"""A study whose keys agree with each other."""

from reservoir._study.schema import Settings


class Study(Settings):
    """One reservoir study, validated. Make it with `load_study`."""
