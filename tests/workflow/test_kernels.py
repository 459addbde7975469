"""A cached kernel is used again exactly while nothing that was compiled into it has changed."""

import os
import sys
import textwrap
from importlib import import_module

import numba
import numpy as np
import pytest
from numba.core import event
from workflow.harness import call

from reservoir._util import compiled
from reservoir._util.compiling import COMPILING

_IMPORTS = """
import enum, typing, numpy as np
from reservoir._util.compiled import inlined, kernel, routine, summing
"""
_PAIR = "class Pair(typing.NamedTuple):\n    {0}: float\n    {1}: float\n"


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Imports a module of constants and one of kernels afresh. Gives `answer()`, and whether it compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "_cache_root", lambda: tmp_path / "cache")

    def run(constants, kernels):
        (tmp_path / "constants.py").write_text(_IMPORTS + constants)
        (tmp_path / "kernels.py").write_text(
            f"{_IMPORTS}import constants\nfrom constants import *\n{kernels}"
        )
        try:
            with event.install_recorder("numba:compile") as heard:
                return import_module("kernels").answer(), bool(heard.buffer)
        finally:
            for name in ("constants", "kernels"):
                sys.modules.pop(name, None)

    return run


def returning(expression, below=""):
    return f"@kernel\ndef answer():\n    return {expression}\n{below}"


# Each has constants in which {0} is 1 and then 2, and kernels that answer with it.
_FROZEN = {
    "tuple": ("SHARES = (0, {0})", returning("SHARES[1]")),
    "named tuple": (_PAIR.format("a", "b") + "PAIR = Pair(0, {0})", returning("PAIR.b")),
    "middle of a long array": ("TABLE = np.zeros(9999); TABLE[5000] = {0}", returning("TABLE[5000]")),
    "string": ("WORD = 'a' * {0}", returning("len(WORD)")),
    "enum": ("class Kind(enum.IntEnum):\n    WET = {0}", returning("Kind.WET.value")),
    "module's attribute": ("SHARES = (0, {0})", returning("constants.SHARES[1]")),
    "module's alias": (
        "SHARE = {0}",
        "@kernel\ndef answer():\n    alias = constants\n    return alias.SHARE",
    ),
    "defined below": ("def share(): return {0}", returning("LATER[0]", below="LATER = (share(),)")),
    "in an inner function": ("SHARE = {0}", returning("(lambda: SHARE)()")),
    "callee": ("@routine\ndef share(): return {0}", returning("share()")),
    "callee's tuple": (
        "_OWN = ({0},)\n@inlined\ndef share(): return _OWN[0]",
        returning("constants.share()"),
    ),
    "callee's default": ("_OWN = {0}\n@routine\ndef share(x=_OWN): return x", returning("share()")),
}


@pytest.mark.parametrize(("constants", "kernels"), _FROZEN.values(), ids=_FROZEN)
def test_an_edit_to_what_a_kernel_reads_recompiles_it(constants, kernels, answer):
    assert answer(constants.format(1), kernels) == (1, True)
    assert answer(constants.format(2), kernels) == (2, True)
    assert answer(constants.format(2), kernels) == (2, False)


def test_an_edit_to_what_it_does_not_read_does_not(answer):
    assert answer("SHARE, OTHER = 1, 1", returning("SHARE")) == (1, True)
    assert answer("SHARE, OTHER = 1, 2", returning("SHARE")) == (1, False)


_TAKING_A_PAIR = """
class Outer(typing.NamedTuple):
    pair: Pair

@routine
def inner(pair{hint}):
    return pair.a

@kernel
def outer(given: tuple[Outer, int]):
    return inner(given[0].pair)

def answer():
    return outer((Outer(Pair(a=1.0, b=2.0)), 0))
"""


def test_fields_that_change_places_in_an_argument_recompile_a_kernel_and_its_callee(answer):
    kernels = _TAKING_A_PAIR.format(hint=": Pair")
    assert answer(_PAIR.format("a", "b"), kernels) == (1, True)
    assert answer(_PAIR.format("b", "a"), kernels) == (1, True)


def test_a_named_tuple_that_the_key_cannot_see_is_refused(answer):
    with pytest.raises(TypeError, match="inner is given a Pair: name it in its type hints"):
        answer(_PAIR.format("a", "b"), _TAKING_A_PAIR.format(hint=""))


def test_a_kernel_is_cached_in_our_folder_and_numbas_setting_is_left_alone(answer, tmp_path):
    usual = numba.config.CACHE_DIR
    answer("", returning("1"))
    assert [file.relative_to(tmp_path).parts[0] for file in tmp_path.rglob("*.nbc")] == ["cache"]
    assert usual == numba.config.CACHE_DIR


def test_a_routine_counts_no_references_and_so_cannot_make_an_array():
    def make():
        return np.zeros(3).sum()

    assert compiled.step_of_kernel(make)() == 0
    with pytest.raises(numba.TypingError, match="zeros"):
        compiled.routine(make)()


_READING_PAST_THE_END = """
    import logging, sys
    logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message)s")
    sys.modules["reservoir.toy"], __name__ = sys.modules[__name__], "reservoir.toy"

    @routine
    def first(values): return values[2]
    @inlined
    def second(values): return values[2]
    @summing
    def third(values): return values[2]
    @kernel
    def read(values, way): return first(values) if way == 1 else second(values) if way == 2 else third(values)

    for way in (1, 2, 3):
        try:
            print(read(np.arange(3)[:2], way))
        except IndexError:
            print("caught")
"""


@pytest.mark.slow
def test_another_process_loads_a_kernel_in_silence_unless_it_is_to_check_every_index(tmp_path):
    (tmp_path / "kernels.py").write_text(_IMPORTS + textwrap.dedent(_READING_PAST_THE_END))

    def printed(checks):
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_BOUNDSCHECK": checks}
        return call([sys.executable, "kernels.py"], tmp_path, env=os.environ | settings).splitlines()

    assert printed("0") == [COMPILING, "2", "2", "2"]
    assert printed("1") == [COMPILING, "caught", "caught", "caught"]
    assert printed("0") == ["2", "2", "2"]
