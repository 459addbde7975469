"""All that Numba freezes into a compiled function, as the key of its cache.

That is its code, the value of each global that it reads, the fields of each named tuple that it takes, and
the same for each function that it calls. They are taken from memory, since the files may have been edited.
"""

import dis
import hashlib
from collections.abc import Iterable, Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args, get_type_hints

import numpy as np
from numba import types
from numba.extending import is_jitted


def _globals_read(code: CodeType) -> list[list[str]]:
    """Each as its name and the attributes taken of it in turn. Inner functions and comprehensions count."""
    paths: list[list[str]] = []
    path: list[str] = []
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            paths.append(path := [instruction.argval])
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            path.append(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            path = []
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return paths + [path for constant in inner for path in _globals_read(constant)]


def _values_read(function: FunctionType) -> Iterator[object]:
    for name, *attributes in _globals_read(function.__code__):
        value = function.__globals__.get(name, name)  # a builtin, by its name
        while attributes and isinstance(value, ModuleType):
            value = getattr(value, attributes.pop(0))
        if isinstance(value, ModuleType):  # given another name, so any attribute may be its
            value = [vars(value).get(attribute) for attribute in function.__code__.co_names]
        yield value
    yield from (cell.cell_contents for cell in function.__closure__ or ())


def _is_named_tuple(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, tuple) and hasattr(kind, "_fields")


def _named_tuples_in(hints: Iterable[Any]) -> Iterator[type]:
    for hint in hints:
        if _is_named_tuple(hint):
            yield hint
            yield from _named_tuples_in(get_type_hints(hint).values())
        else:
            yield from _named_tuples_in(get_args(hint))


class Frozen:
    """Of one compiled function. Ask `frozen` for it."""

    def __init__(self, compiled: Any) -> None:
        self.callees: list[Any] = []
        self._function = function = compiled.py_func
        self._named_tuples = list(dict.fromkeys(_named_tuples_in(get_type_hints(function).values())))
        described = [self._described(function), self._described(self._named_tuples)]
        self.digest = hashlib.sha256(repr(described).encode()).hexdigest()[:16]

    def _described(self, value: Any) -> object:
        """As something whose `repr` is the same in every process, and differs if the value does."""
        if is_jitted(value):
            if value.py_func is self._function:
                return "itself"
            self.callees.append(value)
            return frozen(value).digest
        if isinstance(value, FunctionType) and value.__module__.partition(".")[0] not in ("numpy", "numba"):
            parts = [value.__code__, value.__defaults__, vars(value), *_values_read(value)]
            return value.__module__, value.__annotations__, self._described(parts)
        if isinstance(value, CodeType):
            names = value.co_name, value.co_names, value.co_varnames
            return value.co_code, value.co_exceptiontable, names, self._described(value.co_consts)
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, EnumType):
            return value.__module__, repr(value.__members__)
        if _is_named_tuple(value):
            return value, value._fields, get_type_hints(value), self._described(value._field_defaults)
        if isinstance(value, tuple | list):
            return self._described(type(value)), [self._described(item) for item in value]
        if isinstance(value, dict):
            return self._described(list(value.items()))
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        return value.__name__ if callable(value) and hasattr(value, "__name__") else repr(value)

    def refuse_unknown_tuples(self, arguments: Iterable[Any]) -> None:
        """Numba tells named tuples apart by their class and not their fields, so the key must know each."""
        for argument in arguments:
            if (
                isinstance(argument, types.BaseNamedTuple)
                and argument.instance_class not in self._named_tuples
            ):
                name = argument.instance_class.__name__
                raise TypeError(f"{self._function.__name__} is given a {name}: name it in its type hints")
            if isinstance(argument, types.BaseTuple):
                self.refuse_unknown_tuples(argument)


frozen = cache(Frozen)
