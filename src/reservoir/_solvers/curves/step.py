"""One step of the search: a convex quadratic programme, which HiGHS solves.

    minimise    cost·d + Σ_i curvature_i · d_i² / 2 + Σ_k (penalty_k · s_k + s_k² / 2)
    subject to  excess + slopes·d ≤ s_k   for the rows of each constraint k
                order·d + room ≥ 0,   low ≤ d ≤ high,   s ≥ 0.

The slacks s keep it solvable, and show which promises clash when no design keeps them all.
"""

import logging
from typing import NamedTuple

import highspy
import numpy as np

from reservoir._util.arrays import Floats, Ints

_MOST_PIVOTS, _TRIANGULAR = 1000, int(highspy.HessianFormat.kTriangular)
# HiGHS's tolerances are absolute, and its active-set method now and then stalls at one scale but not another.
_SCALES = (10.0, 100.0, 1.0)


class QuadraticProgramme(NamedTuple):
    cost: Floats
    curvature: Floats
    low: Floats
    high: Floats
    excess: Floats
    slopes: Floats
    constraint_of: Ints  # for each row, its k
    penalties: Floats
    order: Floats
    room: Floats


class SolvedStep(NamedTuple):
    move: Floats
    multipliers: Floats  # of each row


def solve_step(programme: QuadraticProgramme) -> SolvedStep | None:
    """None, and a log, if the solver reports no optimum."""
    cost, curvature, low, high, excess, slopes, constraint_of, penalties, order, room = programme
    slacks, count = len(penalties), len(cost) + len(penalties)
    matrix = np.block([[slopes, -np.eye(slacks)[constraint_of]], [-order, np.zeros((len(order), slacks))]])
    upper, moving = np.append(-excess, room), matrix[:, : len(cost)]
    # Most rows cannot bind within the move limits.
    kept = np.flatnonzero(np.maximum(moving * low, moving * high).sum(axis=1) > upper)
    bounds = np.array([np.append(low, np.zeros(slacks)), np.append(high, np.full(slacks, np.inf))])
    diagonal, multipliers = np.arange(count + 1, dtype=np.int32), np.zeros(len(upper))
    no_floor = np.full(len(kept), -np.inf)
    for scale in _SCALES:
        # In these units the Hessian is the identity, and the objective is scale² times as large.
        unit = np.append(1 / np.sqrt(curvature), np.ones(slacks)) / scale
        scaled = scale * matrix[kept] * unit
        rows, columns = np.nonzero(np.abs(scaled) > 1e-8)
        starts, entries = np.searchsorted(rows, np.arange(len(kept))), scaled[rows, columns]
        (least, most), highs = bounds / unit, highspy.Highs()
        highs.silent()
        highs.setOptionValue("qp_iteration_limit", _MOST_PIVOTS)
        highs.addCols(count, scale**2 * np.append(cost, penalties) * unit, least, most, 0, [], [], [])
        highs.addRows(len(kept), no_floor, scale * upper[kept], len(rows), starts, columns, entries)
        highs.passHessian(count, count, _TRIANGULAR, diagonal, diagonal[:-1], np.ones(count))
        highs.run()
        if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            multipliers[kept] = np.negative(solution.row_dual).clip(min=0) / scale
            return SolvedStep(
                (solution.col_value * unit)[: len(cost)].clip(low, high), multipliers[: len(excess)]
            )
    why = highs.modelStatusToString(status)
    logging.getLogger(__name__).info("lifetime design: a step is not taken; its solver ended with: %s", why)
    return None
