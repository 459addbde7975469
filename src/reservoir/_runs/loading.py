"""Loading a study from its files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from reservoir._runs.study import Study
from reservoir._study.document import read_document
from reservoir._study.paths import anchored
from reservoir._study.view import merged


def load(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Study:
    """Later files are laid over earlier ones, and `overrides` over all. A path is relative to its file."""
    settings: dict[str, Any] = {}
    for file in files:
        settings = merged(settings, anchored(read_document(file), file.absolute().parent))
    return Study(**merged(settings, anchored(overrides or {}, files[-1].absolute().parent)))
