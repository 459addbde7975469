"""What a build was made from."""

import platform
from importlib.metadata import version
from typing import Any

from reservoir._stored.parquet import FORMAT_VERSION

_PACKAGES = (
    "reservoir",
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "pyarrow",
    "duckdb",
    "altair",
    "pydantic",
)


def provenance(settings: dict[str, Any], input_hashes: dict[str, str]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "seed": settings["seed"],
        "input_sha256": input_hashes,
        "versions": {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
        "study": settings,
    }
