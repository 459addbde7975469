"""Size and operate a multipurpose water reservoir under uncertain inflow."""

import argparse
import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from typing import Any

from reservoir._cli import advise, inflows, init, run, size
from reservoir._util.errors import USER_MISTAKE, InputError, complain, plain_warnings

_COMMANDS = {"init": init, "run": run, "size": size, "inflows": inflows, "advise": advise}
_INTERRUPTED = 130


class _ShowVersion(argparse.Action):
    """argparse's own action would have every command look the version up."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from reservoir import __version__

        print(parser.prog, __version__)
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="reservoir", description=__doc__)
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the release and exit")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=module.__doc__))
    return parser


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """Étang as Etang and m³ as m3, for a terminal that has no such letters."""
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end]).replace("−", "-")
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.encode("ascii", "replace").decode(), error.end


def main(argv: Sequence[str] | None = None) -> int:
    codecs.register_error("plainer", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # which may be ASCII, while a study's name is not
            stream.reconfigure(errors="plainer")
    arguments = _parser().parse_args(argv)
    try:
        with plain_warnings():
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
