"""The error that stands for a user's mistake."""

import sys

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
