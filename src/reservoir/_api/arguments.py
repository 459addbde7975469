"""Checks of the arguments that several public functions take. Each error starts with the argument's name."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from reservoir._runs.study import Study
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS
from reservoir._util.errors import InputError


def check_study(study: object) -> None:
    if not isinstance(study, Study):
        raise InputError(f"study: must be a Study, not a {type(study).__name__}; make one with load_study")


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
        raise InputError(f"{name}: must be a whole number {span}, not {value!r}")
    return int(value)


def step_of(month: Any, study: Study) -> int:
    """A calendar month's place in the planning year, from 0."""
    return (whole("month", month, 1, MONTHS) - study.inflow.first_month) % MONTHS


def number(name: str, value: Any, unit: str = "MCM") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name}: must be a number of {unit}, not {value!r}")
    return float(value)


def volumes(name: str, values: Any) -> Floats:
    """As an array of any shape."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be an array of volumes in MCM") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name}: holds a value that is missing or infinite; give a volume for every month")
    return array


def past_of(last_inflow: Any, past_inflows: Any) -> list[float]:
    """The months up to now, oldest first, from whichever of the two is given."""
    if past_inflows is None:
        return [] if last_inflow is None else [number("last_inflow", last_inflow)]
    if last_inflow is not None:
        raise InputError("past_inflows: ends with last month's inflow, so give it or last_inflow, not both")
    past = volumes("past_inflows", past_inflows)
    if past.ndim != 1 or not past.size:
        raise InputError("past_inflows: give one inflow for each month, oldest first")
    return [float(inflow) for inflow in past]
