"""The error that stands for a user's mistake."""


class InputError(ValueError):
    """Something in a study, a record or a stored result cannot be used.

    Each of `problems` names the key, or the file and line, and says how to mend it.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
