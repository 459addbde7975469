"""What a build was made from."""

import platform
from typing import Any

from reservoir._store.version import FORMAT_VERSION
from reservoir._workflow.code_digest import LIBRARIES, installed_version


def provenance(settings: dict[str, Any], input_hashes: dict[str, str]) -> dict[str, Any]:
    packages = ["reservoir", "snakemake", "pydantic", *sorted(LIBRARIES.values())]
    return {
        "format_version": FORMAT_VERSION,
        "seed": settings["seed"],
        "input_sha256": input_hashes,
        "versions": {"python": platform.python_version()}
        | {name: installed_version(name) for name in packages},
        "study": settings,
    }
