"""Size and operate a multipurpose water reservoir under uncertain inflow.

Start with `example` or `load_study`, then `size`, `solve_policy` and `reliability`. Volumes are million m³
(MCM) and energy is MWh a month. The names in `__all__` are the whole public interface, and every module is
private.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from reservoir._util.errors import InputError

if _TYPE_CHECKING:
    from reservoir._api.advice import Advice, advise
    from reservoir._api.design import Design, size
    from reservoir._api.evaluation import reliability, simulate, sweep
    from reservoir._api.inflows import read_record, synthetic_inflows
    from reservoir._api.policy import Policy, solve_policy
    from reservoir._api.results import Results, open_results
    from reservoir._api.studies import example, load_study
    from reservoir._runs.study import Study

    __version__: str

__all__ = [
    "Advice",
    "Design",
    "InputError",
    "Policy",
    "Results",
    "Study",
    "advise",
    "example",
    "load_study",
    "open_results",
    "read_record",
    "reliability",
    "simulate",
    "size",
    "solve_policy",
    "sweep",
    "synthetic_inflows",
]


def __getattr__(name: str) -> object:
    # Every job imports this package, and few need all that stands behind it.
    from importlib import import_module

    if name == "__version__":
        return import_module("importlib.metadata").version("reservoir")
    if name not in __all__:
        raise AttributeError(f"module 'reservoir' has no attribute {name!r}")
    return getattr(import_module("reservoir._api"), name)


def __dir__() -> list[str]:
    return __all__
