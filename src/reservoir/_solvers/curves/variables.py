"""A design as a vector for the optimiser, in which a change of 0.1 in any entry is a moderate one.

It holds the logarithms of the capacity, the firm energy and the multiple of the demands; a short Fourier
series for each curve, which keeps it smooth through the year; and each zone's two shares. Zone curves are
shares of the storage above the lowest outlet. The top curve is such a share below full supply.
"""

from functools import cached_property
from math import floor, log10

import numpy as np

from reservoir._model.rule import Curves
from reservoir._solvers.curves.problem import Design, Goal, Problem, full_supply
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

_HARMONICS = 3
_ORDER = np.repeat(np.arange(_HARMONICS + 1), 2)[1:]
_ANGLES = 2 * np.pi / MONTHS * np.outer(np.arange(MONTHS), _ORDER)
# (steps, terms): the mean, then a cosine and a sine for each harmonic.
BASIS = np.where((np.arange(len(_ORDER)) % 2 == 0) & (_ORDER > 0), np.sin(_ANGLES), np.cos(_ANGLES))
CAPACITY, FIRM_ENERGY, YIELD = range(3)
# A contract under this share of `energy_scale` is a token, and counts as none.
TOKEN_ENERGY = 1e-3
_MILDEST_SHARE = 0.99
# An empty lake has a probability of its own, so failure rates would jump where a curve left the floor.
_LOWEST_CURVE = 1e-3
_YIELDS = 1e-3, 1e3


class Variables:
    def __init__(self, problem: Problem, fixed_shares: Floats | None = None) -> None:
        self._fixed_shares = fixed_shares
        self.problem, zones, terms = problem, problem.zones, len(_ORDER)
        self.size = 3 + (1 + zones) * terms + 2 * zones
        curves, self.shares = np.split(np.arange(3, self.size), [(1 + zones) * terms])
        self.top, self.below = curves[:terms], curves[terms:].reshape(zones, terms)
        self.water, self.energy = self.shares.reshape(2, zones)
        # Weights on the squares of the entries: a curve's curvature, summed over the year.
        self.roughness = np.zeros(self.size)
        self.roughness[curves] = np.tile(_ORDER**4, 1 + zones)

    @cached_property
    def bounds(self) -> Floats:
        """(2, size). An entry that cannot matter is fixed, by equal bounds."""
        problem, site = self.problem, self.problem.site
        bounds = np.array([np.full(self.size, -1.0), np.ones(self.size)])
        bounds[:, CAPACITY] = np.log(problem.capacities)
        # With its spill counted, a month can pass a little more than the mean inflow.
        most = min(2 * problem.energy_scale, site.max_energy.min()) / (problem.energy_scale or 1)
        bounds[:, FIRM_ENERGY] = np.log([TOKEN_ENERGY, most]) if problem.promises_energy else 0.0
        bounds[:, YIELD] = np.log(_YIELDS) if problem.goal is Goal.LARGEST_YIELD else 0.0
        bounds[0, self.water] = 1 - problem.deepest_cut if site.targets.any() else 1.0
        bounds[0, self.energy] = 1 - problem.deepest_cut if problem.promises_energy else 1.0
        if self._fixed_shares is not None:
            bounds[:, self.shares] = self._fixed_shares
        # Drawing the lake down early loses head and water, which only floods or sales can repay.
        can_flood = "flood" in problem.asked and (not site.responsive or np.isfinite(site.max_release).any())
        sells = problem.goal is Goal.NET_BENEFIT and problem.valuation.surplus_energy_value.any()
        if not (can_flood or sells):
            bounds[:, self.top] = 0.0
        return bounds

    def bounds_at(self, x: Floats) -> Floats:
        """Any cut at all breaks a promise, so no step starts a cut or ends one."""
        bounds, uncut = self.bounds.copy(), x[self.shares] >= 1
        bounds[1, self.shares] = np.clip(_MILDEST_SHARE, *bounds[:, self.shares])
        bounds[:, self.shares[uncut]] = 1.0
        return bounds

    @cached_property
    def outer_direction(self) -> Floats:
        """The direction that asks more: more firm energy, or else more water, or else a smaller dam."""
        direction = np.zeros(self.size)
        if outer := [one for one in (FIRM_ENERGY, YIELD, CAPACITY) if np.ptp(self.bounds[:, one])][:1]:
            direction[outer] = -1 if outer == [CAPACITY] else 1
        return direction

    @cached_property
    def order(self) -> Floats:
        """Rows r with r·x ≥ 0: no curve crosses the next, and shares never rise as the lake falls."""
        entry = np.eye(self.size)
        curves = [*(BASIS @ entry[terms] for terms in self.below), np.zeros((MONTHS, self.size))]
        rows = [BASIS @ entry[self.top], *(-np.diff(curves, axis=0))]
        return np.vstack([*rows, *(-np.diff(entry[shares], axis=0) for shares in (self.water, self.energy))])

    def design(self, x: Floats) -> Design:
        problem, site = self.problem, self.problem.site
        least, most = problem.capacities
        capacity = float(np.clip(_rounded(np.exp(x[CAPACITY])), least, most))
        if x[CAPACITY] >= np.log(most) - 1e-9:
            capacity = most
        live, full = capacity - site.min_storage, full_supply(site, capacity)
        top = np.maximum(full - live * (BASIS @ x[self.top]).clip(min=0), np.minimum(full, site.min_storage))
        below = site.min_storage + live * (x[self.below] @ BASIS.T).clip(min=_LOWEST_CURVE)
        # Rounded here, so that the curves which are confirmed are those that get printed.
        top, *below = np.minimum.accumulate([full, *_rounded(np.vstack([top, below]), capacity)])[1:]
        shares = (np.minimum.accumulate(x[zones].clip(0, 1)) for zones in (self.water, self.energy))
        curves = Curves(top, np.reshape(below, (-1, MONTHS)), *shares)
        energy = _rounded(problem.energy_scale * np.exp(x[FIRM_ENERGY])) if problem.promises_energy else 0.0
        return Design(capacity, float(energy), float(_rounded(np.exp(x[YIELD]))), curves)


def _rounded(values: Floats, size: float | None = None) -> Floats:
    """To five significant digits of `size`, which is by default the one value given."""
    return np.round(values, 4 - floor(log10(size or values)))
