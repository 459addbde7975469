"""Size and operate a multipurpose water reservoir under uncertain inflow."""

import argparse
import os
import sys
from collections.abc import Sequence

from reservoir._cli import advise, inflows, init, run, size
from reservoir._util.errors import USER_MISTAKE, InputError, complain

_COMMANDS = {"init": init, "run": run, "size": size, "inflows": inflows, "advise": advise}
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
        complain(error)
        return USER_MISTAKE
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. This stops Python complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
