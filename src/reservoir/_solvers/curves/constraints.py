"""Former names of what `_model/promises.py` declares."""

from typing import NamedTuple

from reservoir._model.promises import ENERGY_SHARE as ENERGY_SHARE
from reservoir._model.promises import FILLING_YEARS as FILLING_YEARS
from reservoir._model.promises import TARGET_VOLUME as TARGET_VOLUME
from reservoir._model.promises import Period as Period

SHARES = {TARGET_VOLUME: "target", ENERGY_SHARE: "firm_energy"}


class Asked(NamedTuple):
    criterion: str
    period: Period
    level: float
