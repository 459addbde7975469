"""Records for the inflow tests: Flat Brook, and made-up rivers of the awkward kinds."""

import numpy as np
from studies import CONFIG

from reservoir._records.series import MonthlyRecord
from reservoir._store.generators import stored_generator, write_generators
from reservoir._study.schema import Inflow

SEASON = np.array([1, 2, 4, 8, 10, 6, 3, 2, 1, 0.5, 0.5, 0.7])


def flat_brook_record():
    year, month, inflow = np.loadtxt(CONFIG / "flat_brook.csv", delimiter=",", skiprows=1).T
    return MonthlyRecord(year.astype(int), month.astype(int), inflow)


def river(kind, years=60, seed=0):
    """Monthly inflows (years, 12), with wet and dry years that a lag-1 model of months would miss."""
    rng = np.random.default_rng(seed)
    wetness = np.convolve(rng.standard_normal(years + 1), [0.5, 0.4], "valid")
    table = SEASON * np.exp(0.6 * wetness[:, None] + 0.5 * rng.standard_normal((years, 12)))
    if kind == "arid":
        table = np.maximum(table - 1.2, 0)
        table[:, 10] = 0
    if kind == "losing":
        table -= 1.3
    if kind == "gappy":
        table[rng.random(table.shape) < 0.02] = np.nan
    return table


def record_of(table):
    row, step = np.nonzero(~np.isnan(table))
    return MonthlyRecord(1950 + row, step + 1, table[row, step])


def record_section(distribution="auto", first_month=1):
    return Inflow(record={"path": "unread.csv"}, distribution=distribution, first_month=first_month)


def grouped_section(distribution="auto"):
    return Inflow(grouped={"path": "unread.csv", "years": 20}, distribution=distribution)


def stored_copy(generator, folder):
    write_generators(folder / "generator.parquet", [generator])
    return stored_generator(folder / "generator.parquet")
