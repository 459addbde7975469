"""Phase I, exactly: the releases of least deficit (2.29), then of most firm energy (2.47).

The capacity K and the dead-storage reliability α are given. X_t, the releases R_t summed to month t, must
stay above what the floods force out and under the `ceiling` that the dry-year constraints set. A month's
`floor` is as much of its target as those allow, once the earlier months have had theirs.

A lower X_{t−1} never hurts month t: it leaves more room under the ceiling and a higher head, and the lower
limits already allow for what later months cannot release. So one walk through the year, always at the least
X_t allowed, solves all twelve deficit programmes, and another tells whether a firm energy is within reach.

The walks are the sizing's inner loop. Twelve steps are too few for arrays, so they use plain floats.
"""

from math import inf, sqrt

from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._util.calendar import MONTHS

_PRECISION = 1e-11
# Secant steps that may run before every other step halves the bracket.
_TRUSTED_STEPS = 8

# Least and most X_t, least and most R_t, turbine limit, B_t, and a_t of `SizingProblem.energy_rates`.
_Month = tuple[float, float, float, float, float, float, float]


class Schedules:
    """The schedules open at one dead-storage reliability."""

    def __init__(self, problem: SizingProblem, alpha: float) -> None:
        requirements, site = problem.requirements, problem.site
        self.ceiling = requirements.ceiling(alpha)
        self.least_capacity = requirements.capacity_under(self.ceiling)
        self._rounding = requirements.rounding
        self._flood_volumes = requirements.flood_volumes[1:]
        self._max_release = site.max_release.tolist()
        self._wanted = list(map(min, site.targets.tolist(), self._max_release))
        self._turbines = site.max_turbine_volume.tolist()
        self._bypass = problem.bypass.tolist()
        self._power = min(site.max_energy.tolist())
        self._rates, self._drop = [0.0] * MONTHS, 0.0
        if problem.promises_energy:
            rates, self._drop = problem.energy_rates(alpha)
            self._rates = rates.tolist()

    def floors(self, capacity: float) -> list[float]:
        """Each month's target less its least deficit. None of them falls as the capacity grows."""
        floors, released = [], 0.0
        for wanted, highest, water in zip(self._wanted, self.ceiling[1:], self._flood_volumes, strict=True):
            room = highest - released
            floor = wanted if wanted < room else room if room > 0 else 0.0
            floors.append(floor)
            released += floor
            if released < water - capacity:
                released = water - capacity
        return floors

    def ceiling_for(self, floors: list[float]) -> list[float]:
        """The ceiling, lowered to leave room for the later floors."""
        ceiling = self.ceiling.copy()
        for step in reversed(range(MONTHS)):
            room = ceiling[step + 1] - floors[step]
            if room < ceiling[step]:
                ceiling[step] = room
        return ceiling

    def shortfalls(self, capacity: float) -> list[int]:
        """For each month, whether the floor is the whole target (0), a part of it (1) or none of it (2)."""
        pairs = zip(self.floors(capacity), self._wanted, strict=True)
        return [(floor < wanted) + (floor == 0) for floor, wanted in pairs]

    def next_bend(self, capacity: float) -> float:
        """The next capacity at which a floor starts or stops rising. Infinite if none does."""
        distance, released = inf, 0.0
        # While X_t is forced by a flood it falls as K rises, for this much more capacity.
        forced_for = 0.0
        for wanted, highest, water in zip(self._wanted, self.ceiling[1:], self._flood_volumes, strict=True):
            deficit = released + wanted - highest
            released = min(released + wanted, highest)
            if deficit > self._rounding:
                if forced_for > self._rounding:
                    distance = min(distance, deficit, forced_for)
                forced_for = 0.0
            if water - capacity > released:
                forced_for += water - capacity - released
                released = water - capacity
        return capacity + distance

    def _months(self, capacity: float, floors: list[float]) -> list[_Month]:
        lowest = [water - capacity for water in self._flood_volumes]
        highest = self.ceiling_for(floors)[1:]
        columns = lowest, highest, floors, self._max_release, self._turbines, self._bypass, self._rates
        return list(zip(*columns, strict=True))

    def _walk(self, months: list[_Month], energy: float) -> tuple[float, list[float]]:
        """The least releases for a firm energy, and the most energy that their worst month could make."""
        drop, reach, released, releases = self._drop, self._power, 0.0, []
        for lowest, highest, least, most, turbines, bypass, full in months:
            if lowest - released > least:
                least = lowest - released
            if highest - released < most:
                most = highest - released
            rate = full - drop * (released + 0.5 * bypass)
            passing = most - bypass if most - bypass < turbines else turbines
            if rate <= 0 or passing <= 0:
                passing = least - bypass
            elif drop * passing > rate:
                passing = rate / drop
            if passing < least - bypass:
                passing = least - bypass
            release, best = passing + bypass, 0.0
            if passing > 0:
                best = (passing if passing < turbines else turbines) * (rate - 0.5 * drop * passing)
            if best < reach:
                reach = best
            if best > energy:
                square = rate * rate - 2 * drop * energy
                root = 2 * energy / (rate + sqrt(square) if square > 0 else rate)
                release = root + bypass if root > 0 and root + bypass > least else least
            releases.append(release)
            released += release
        return reach, releases

    def reaches(self, capacity: float, floors: list[float], energy: float) -> bool:
        return energy <= 0 or self._walk(self._months(capacity, floors), energy)[0] >= energy

    def releases(self, capacity: float, floors: list[float], energy: float) -> list[float]:
        """Of all schedules that make this firm energy, the one that keeps the most water in every month."""
        return self._walk(self._months(capacity, floors), energy)[1]

    def firm_energy(self, capacity: float, floors: list[float], guess: float = 0.0) -> float:
        """The most firm energy, by a bracketed secant search.

        A trial's `reach` is the most that its worst month could make. It falls as the trial rises, so the
        answer lies between any trial and its reach.
        """
        months = self._months(capacity, floors)
        low, high = 0.0, self._walk(months, 0.0)[0]
        if high <= 0:
            return 0.0
        last, last_excess = 0.0, high
        trial, steps = guess if 0 < guess < high else high, 0
        while True:
            reach = self._walk(months, trial)[0]
            if reach >= trial:
                low, high = trial, min(high, reach)
            else:
                low, high = max(low, reach), trial
            if high - low <= _PRECISION * high or steps > 200:
                return low
            excess, steps = reach - trial, steps + 1
            secant = trial - excess * (trial - last) / (excess - last_excess) if excess != last_excess else 0
            last, last_excess = trial, excess
            trusted = low < secant and (steps < _TRUSTED_STEPS or steps % 2)
            trial = min(secant, high) if trusted else (low + high) / 2
            if trial == last:
                trial = (low + high) / 2
