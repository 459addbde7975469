"""Ending a build on a fault that the user can mend, with a message and no traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from reservoir._util.errors import USER_MISTAKE, InputError, complain


def interruption(error: OSError | MemoryError) -> str:
    return f"error: {str(error) or 'out of memory'}. Mend that, and the same command will finish the build."


@contextmanager
def exiting_on_mistakes() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        complain(error)
        sys.exit(USER_MISTAKE)
    except (OSError, MemoryError) as error:
        sys.exit(interruption(error))
