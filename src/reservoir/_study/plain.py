"""Python's own values as a study file would give them, so that one set of checks serves both."""

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from reservoir._util.calendar import MONTH_NAMES, MONTHS, calendar_months, year_month
from reservoir._util.errors import InputError

_RECORD = "inflow.record"


def is_series(value: Any) -> bool:
    """Without importing pandas: whoever has a Series has imported it."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series)


def series_section(series: Any, key: str) -> dict[str, Any]:
    """A pandas Series of monthly inflows as `start` and `volumes`, with None for a month that it lacks."""
    index = series.index
    if not hasattr(index, "month") or index.hasnans or not len(index):
        raise InputError(f"{key}: the Series must have a date for each month as its index")
    serial = (MONTHS * index.year + index.month - 1).to_numpy()
    if len(set(serial)) < len(serial):
        raise InputError(
            f"{key}: the Series has several values in one month; give each month's total in MCM, "
            "or read the daily file with reservoir.read_record"
        )
    try:
        given = series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{key}: the Series must hold numbers, in MCM a month") from None
    if np.isinf(given).any() or np.isnan(given).all():
        raise InputError(f"{key}: the Series must hold finite numbers, with NaN for a missing month")
    first = int(serial.min())
    volumes = np.full(serial.max() - first + 1, None)
    volumes[serial - first] = np.where(np.isnan(given), None, given)
    return {"start": year_month(first), "volumes": volumes.tolist()}


def _refuse_other_order(series: Any, key: str, first_month: int) -> None:
    """A Series is read in its order, so months in its index must not say otherwise."""
    labels, numbers = series.index.tolist(), list(range(1, MONTHS + 1))
    mend = "give a list or an array that starts at inflow.first_month"
    if set(labels) == set(numbers) and (first_month != 1 or labels != numbers):
        raise InputError(
            f"{key}: an index of 1 to 12 could be calendar months or steps of the planning year; {mend}"
        )
    if hasattr(series.index, "month"):
        months = series.index.month.tolist()
    else:
        by_name = dict(zip(MONTH_NAMES, numbers, strict=True))
        months = [by_name.get(str(label)[:3].title()) for label in labels]
    if len(months) == MONTHS and set(months) == set(numbers) and months != calendar_months(first_month):
        raise InputError(f"{key}: the months of its index are not in the planning year's order; {mend}")


def plain(value: Any, key: str = "", first_month: int = 1) -> Any:
    """Sections become mappings, arrays lists, NumPy's numbers Python's, and paths text."""

    def inner(part: Any, name: str = "") -> Any:
        return plain(part, f"{key}.{name}".strip("."), first_month)

    if isinstance(value, BaseModel):
        value = {name: part for name, part in vars(value).items() if name in value.model_fields_set}
    if isinstance(value, Mapping):
        return {name: inner(part, str(name)) for name, part in value.items()}
    if is_series(value) and key.removeprefix("sweep.values.") == _RECORD:
        return {"series": series_section(value, key)}
    if is_series(value):
        _refuse_other_order(value, key, first_month)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [inner(part) for part in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
