"""Size and operate a multipurpose water reservoir under uncertain inflow.

The names in `__all__` are the whole public interface. Every module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from reservoir._api import Policy, load_study, simulate, size, solve_policy
    from reservoir._runs.study import Study
    from reservoir._solvers.ccp.design import Design
    from reservoir._util.errors import InputError

__all__ = ["Design", "InputError", "Policy", "Study", "load_study", "simulate", "size", "solve_policy"]
_HOMES = {"Design": "_solvers.ccp.design", "InputError": "_util.errors", "Study": "_runs.study"}


def __getattr__(name: str) -> object:
    # Every job imports this package, and few need all that stands behind it.
    if name not in __all__:
        raise AttributeError(f"module 'reservoir' has no attribute {name!r}")
    return getattr(_import_module(f"reservoir.{_HOMES.get(name, '_api')}"), name)


def __dir__() -> list[str]:
    return __all__
