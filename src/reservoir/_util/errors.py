"""The error that stands for a user's mistake."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

USER_MISTAKE = 2  # exit status


class InputError(ValueError):
    """Something in a study, a record or a stored result cannot be used.

    Each of `problems` names the key, or the file and line, and says how to mend it.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def complain(error: InputError) -> None:
    for problem in error.problems:
        print(f"error: {problem}", file=sys.stderr)


class InputWarning(UserWarning):
    """Something in a study can be used, but may not be what was meant."""


@contextmanager
def plain_warnings() -> Iterator[None]:
    """On a terminal, an `InputWarning` is shown without the line of our code that raised it."""
    usual = warnings.showwarning

    def show(message: Any, *details: Any, **more: Any) -> None:
        if isinstance(message, InputWarning):
            print(f"Warning: {message}", file=sys.stderr)
        else:
            usual(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
