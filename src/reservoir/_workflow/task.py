"""What a script is given."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from reservoir._study.hints import Settings

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Task:
    study: Settings  # only the keys that the rule reads
    input: dict[str, Path]
    output: dict[str, Path]
    given: dict[str, Any]

    def read(self, name: str, reader: Callable[[Path], Stored]) -> Stored | None:
        """An input that only some studies have."""
        return reader(self.input[name]) if name in self.input else None
