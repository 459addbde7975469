"""From a study's `inflow` section to its two models: the cumulative inflows and the generator."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reservoir._calendar import MONTHS
from reservoir._errors import InputError
from reservoir._inflows.cumulative import CumulativeInflow
from reservoir._inflows.generator import STATE_SIZE, Generator
from reservoir._inflows.moments import family_problems, match_moments, moment_problems
from reservoir._inflows.months import LognormalMonths
from reservoir._inflows.series import MonthlyRecord

if TYPE_CHECKING:
    from reservoir._study.schema import Inflow


def fit_cumulative(inflow: "Inflow", record: MonthlyRecord | None, tables: None) -> CumulativeInflow:
    assert inflow.moments is not None
    if problems := family_problems(inflow.distribution):
        raise InputError(*problems)
    family = "lognormal" if inflow.distribution == "auto" else inflow.distribution
    return CumulativeInflow.from_moments(inflow.moments.mean, inflow.moments.sd, family)


def fit_generator(
    inflow: "Inflow", record: MonthlyRecord | None, cumulative: CumulativeInflow | None
) -> Generator:
    assert inflow.moments is not None
    if problems := moment_problems(inflow.moments.mean, inflow.moments.sd, inflow.month_correlation):
        raise InputError(*problems)
    return generator_from_moments(inflow.moments.mean, inflow.moments.sd, inflow.month_correlation)


def generator_from_moments(mean: Sequence[float], sd: Sequence[float], correlation: float) -> Generator:
    means, log_sds, _ = match_moments(mean, sd, correlation)
    memory = np.zeros((MONTHS, STATE_SIZE))
    memory[:, 0] = correlation
    innovation = np.full(MONTHS, np.sqrt(1 - correlation**2))
    return Generator(
        LognormalMonths(np.array(means), np.array(log_sds)), memory, innovation, np.zeros(MONTHS)
    )
