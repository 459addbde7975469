"""Size and operate a multipurpose water reservoir under uncertain inflow."""

import argparse
import os
import sys
from collections.abc import Sequence

from reservoir._cli import inflows
from reservoir._errors import InputError

_COMMANDS = {"inflows": inflows}
_USER_MISTAKE = 2
_INTERRUPTED = 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="reservoir", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=module.__doc__))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return _COMMANDS[arguments.command].run(arguments)
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        return _USER_MISTAKE
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. This stops Python complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
