"""A design as a vector for the optimiser, in named blocks. A change of 0.1 in any entry is a moderate one.

The capacity, the firm energy and the multiple of the demands are logarithms. A curve is a short Fourier
series, which keeps it smooth through the year. Zone curves are shares of the storage above the lowest
outlet, and the top curve lies a share of that, or of a year's inflow, below full supply.

To let the search choose something new, give `CurveDesign` a field for it and add a block to `_blocks`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import exp, floor, log, log10, prod

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from reservoir._model.rule import Curves
from reservoir._solvers.curves.problem import CurveDesign, Goal, Problem, full_supply
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

HARMONICS = 3
_HARMONIC = np.repeat(np.arange(HARMONICS + 1), 2)[1:]
_ANGLES = 2 * np.pi / MONTHS * np.outer(np.arange(MONTHS), _HARMONIC)
_IS_SINE = (np.arange(len(_HARMONIC)) % 2 == 0) & (_HARMONIC > 0)
# (steps, terms): the mean, then a cosine and a sine for each harmonic.
BASIS = np.where(_IS_SINE, np.sin(_ANGLES), np.cos(_ANGLES))
TERMS = BASIS.shape[1]
_MONTH_BEFORE = np.arange(MONTHS) - 1
# A contract under this share of `energy_scale` is a token, and counts as none.
TOKEN_ENERGY = 1e-3
# The blocks that hold a share for each zone, and the field of `Curves` that each fills.
CUTS = {"water_shares": "target", "energy_shares": "firm_energy"}
_MILDEST_SHARE = 0.99
# An empty lake and a full one have probabilities of their own, so failure rates would jump where a curve
# left the floor or met the top.
_CLEARANCE = 1e-3
_YIELDS = 1e-3, 1e3

Values = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Block:
    name: str
    shape: tuple[int, ...]
    low: float
    high: float  # the same as `low` for a block that cannot matter
    plain: float  # its value where none is given
    enter: Callable[[Problem, CurveDesign, Floats], CurveDesign]  # into what the blocks before it have made
    harder: int = 0  # the sign of a change that asks more of the river, where there is one
    harmonic: ArrayLike = 0  # of each entry that is a term of a curve
    order: Floats | None = None  # rows r with r·entries ≥ 0

    @property
    def order_rows(self) -> Floats:
        return np.empty((0, prod(self.shape))) if self.order is None else self.order


def _rounded(values: Floats, size: float) -> Floats:
    """To five digits of `size`, so that what is confirmed is what gets printed."""
    return np.round(values, 4 - floor(log10(size)))


def _from_log(entry: Floats) -> float:
    return float(f"{exp(entry):.5g}")


def _capacity(problem: Problem, design: CurveDesign, entry: Floats) -> CurveDesign:
    least, most = problem.capacities
    capacity = most if entry >= log(most) - 1e-9 else min(max(_from_log(entry), least), most)
    return design._replace(capacity=capacity)


def _firm_energy(problem: Problem, design: CurveDesign, entry: Floats) -> CurveDesign:
    # Rounding must not take it past the plant's limit, where it would fail in every month.
    return design._replace(firm_energy=min(_from_log(entry), float(problem.site.max_energy.min())))


def _yield_factor(problem: Problem, design: CurveDesign, entry: Floats) -> CurveDesign:
    return design._replace(yield_factor=_from_log(entry))


def _deepest_drawdown(problem: Problem, capacity: float) -> float:
    """It makes room for what the river brings, so in a large lake the river sets its scale."""
    return min(capacity - problem.site.min_storage, MONTHS * problem.mean_inflow)


def _idle_drawdown(problem: Problem, design: CurveDesign) -> Floats:
    """How far below full supply a top curve changes nothing, since a planned release takes that much anyway.

    The search would find no slope there, so its variables begin beyond it.
    """
    site = problem.site
    if site.responsive:
        return np.zeros(MONTHS)
    head = max(float(site.head(design.capacity)), 1e-9)
    for_energy = design.firm_energy / (site.energy_factor * head) if site.has_plant else 0.0
    return np.maximum(max(site.targets.min(), for_energy) - site.flood_reserve, 0)


def _top(problem: Problem, design: CurveDesign, terms: Floats) -> CurveDesign:
    site, capacity = problem.site, design.capacity
    top = full = full_supply(site, capacity)
    if (depth := np.maximum(BASIS @ terms, 0)).max() > _CLEARANCE:
        top = full - _idle_drawdown(problem, design) - _deepest_drawdown(problem, capacity) * depth
    top = np.minimum(_rounded(np.maximum(top, site.min_storage), capacity), full)
    return design._replace(curves=replace(design.curves, top=top))


def highest_opening(design: CurveDesign) -> Floats:
    """A zone above this would hold a lake that was full as the month began, or would cross the top."""
    top = design.curves.top
    return np.minimum(top, top[_MONTH_BEFORE])


def _below(problem: Problem, design: CurveDesign, terms: Floats) -> CurveDesign:
    floor, live = problem.site.min_storage, design.capacity - problem.site.min_storage
    below = np.minimum(floor + live * (terms @ BASIS.T), highest_opening(design) - _CLEARANCE * live)
    below = _rounded(np.maximum(below, floor + _CLEARANCE * live), design.capacity)
    below = np.minimum.accumulate(np.minimum(below, design.curves.top))
    return design._replace(curves=replace(design.curves, below=below))


def _shares(name: str, zones: int, deepest_cut: float) -> Block:
    def enter(problem: Problem, design: CurveDesign, shares: Floats) -> CurveDesign:
        return design._replace(curves=replace(design.curves, **{CUTS[name]: np.minimum.accumulate(shares)}))

    never_rising = -np.diff(np.eye(zones), axis=0)
    return Block(name, (zones,), round(1 - deepest_cut, 9), 1, 1, enter, order=never_rising)


def _blocks(problem: Problem, zones: int) -> Iterator[Block]:
    site, (least, most) = problem.site, np.log(problem.capacities)
    yield Block("capacity", (), least, most, most, _capacity, harder=-1)
    if problem.promises_energy:
        # With its spill counted, a month can pass a little more than the mean inflow.
        largest = min(2 * problem.energy_scale, site.max_energy.min())
        token, most = np.log([TOKEN_ENERGY * problem.energy_scale, largest])
        yield Block("firm_energy", (), token, most, token, _firm_energy, harder=1)
    if problem.goal is Goal.LARGEST_YIELD:
        yield Block("yield_factor", (), log(_YIELDS[0]), log(_YIELDS[1]), 0, _yield_factor, harder=1)

    # Drawing the lake down early loses head and water, which only floods or sales can repay.
    ceilings = {name for name, criterion in problem.criteria.items() if criterion.ceiling}
    if site.responsive and not np.isfinite(site.max_release).any():
        ceilings.discard("flood")  # the release keeps that reserve empty by itself
    sells = problem.goal is Goal.NET_BENEFIT and problem.valuation.surplus_energy_value.any()
    reach = 1 if ceilings or sells else 0
    yield Block("top", (TERMS,), -reach, reach, 0, _top, harmonic=_HARMONIC, order=BASIS)
    above_the_next = np.kron(np.eye(zones) - np.eye(zones, k=1), BASIS)
    yield Block("below", (zones, TERMS), -1, 1, 0, _below, harmonic=_HARMONIC, order=above_the_next)
    yield _shares("water_shares", zones, problem.deepest_cut if site.targets.any() else 0)
    yield _shares("energy_shares", zones, problem.deepest_cut if problem.promises_energy else 0)


def values_of(problem: Problem, design: CurveDesign) -> dict[str, ArrayLike]:
    """The blocks that come nearest to any design, such as one that was stored."""
    site, curves, fit = problem.site, design.curves, np.linalg.pinv(BASIS).T
    live = design.capacity - site.min_storage
    drawdown = full_supply(site, design.capacity) - _idle_drawdown(problem, design) - curves.top
    sizes = {name: getattr(design, name) for name in ("capacity", "firm_energy", "yield_factor")}
    return {
        **{name: log(size) for name, size in sizes.items() if size},
        "top": np.maximum(drawdown, 0) / _deepest_drawdown(problem, design.capacity) @ fit,
        "below": (curves.below - site.min_storage) / live @ fit,
        **{name: getattr(curves, field) for name, field in CUTS.items()},
    }


class Variables:
    def __init__(self, problem: Problem, zones: int) -> None:
        self.problem, self.zones, self.blocks = problem, zones, tuple(_blocks(problem, zones))
        sizes = [prod(block.shape) for block in self.blocks]
        # By block, the places of its entries in the vector, in its own shape.
        self.places = {
            block.name: np.arange(end - size, end).reshape(block.shape)
            for block, size, end in zip(self.blocks, sizes, np.cumsum(sizes), strict=True)
        }
        low, high = self._gathered(lambda block: block.low), self._gathered(lambda block: block.high)
        self.bounds = np.array([low, high])
        self.harmonic = self._gathered(lambda block: block.harmonic)
        self.shares = np.concatenate([self.places[name] for name in CUTS])
        self.order = block_diag(*(block.order_rows for block in self.blocks))
        # The direction that asks more: more water, or else more firm energy, or else a smaller dam.
        harder = np.where(low < high, self._gathered(lambda block: block.harder), 0.0)
        self.harder = np.where(np.arange(len(harder)) == np.flatnonzero(harder).max(initial=0), harder, 0)

    def _gathered(self, entries: Callable[[Block], ArrayLike]) -> Floats:
        parts = [np.broadcast_to(entries(block), block.shape).ravel() for block in self.blocks]
        return np.concatenate(parts, dtype=float)

    def vector(self, values: Values) -> Floats:
        """Within the bounds. Values for blocks that this problem lacks are left out."""
        return self._gathered(lambda block: values.get(block.name, block.plain)).clip(*self.bounds)

    def values(self, x: Floats) -> dict[str, Floats]:
        return {name: x[places] for name, places in self.places.items()}

    def bounds_at(self, x: Floats, harmonics: int, moves_shares: bool) -> Floats:
        """For a step from `x` that leaves the higher harmonics as they are.

        Any cut at all breaks a promise, so slopes cannot say whether to start a cut or to end one.
        """
        bounds, held = self.bounds.copy(), self.harmonic > harmonics
        bounds[1, self.shares] = np.clip(_MILDEST_SHARE, *bounds[:, self.shares])
        held[self.shares] = x[self.shares] >= 1 if moves_shares else True
        return np.where(held, x, bounds)

    def design(self, x: Floats) -> CurveDesign:
        design = CurveDesign(0.0, 0.0, 1.0, Curves(*np.empty((4, 0))))
        for block in self.blocks:
            design = block.enter(self.problem, design, x[self.places[block.name]])
        return design
