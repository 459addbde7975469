"""Phase I by general solvers: the twelve releases R of least deficit, then of most firm energy L.

The capacity K and the dead-storage reliability α are given. Twelve linear programmes find the deficits in
turn, and a quadratically constrained one finds L. Volumes are in units of a mean month's inflow.

Each programme's optimum comes with its gradient in (K, α), from the multipliers (proposition 2.6.2): every
right-hand side carries its own rates of change, so a deficit's gradient feeds the later programmes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, linprog

from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.requirements import Requirements
from reservoir._solvers.ccp.search import NoSolution
from reservoir._util.arrays import Floats
from reservoir._util.calendar import MONTHS

# Row t sums the releases of months 1 to t, for t from 0.
_SUMS = np.tri(MONTHS + 1, MONTHS, -1)
_EYE = np.eye(MONTHS)


def solve_linear(
    cost: Floats, matrix: Floats, limit: Floats, bounds: object = (None, None)
) -> OptimizeResult:
    """Minimise cost · x subject to matrix · x ≤ limit, on HiGHS."""
    options = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "presolve": False}
    result = linprog(cost, A_ub=matrix, b_ub=limit, bounds=bounds, method="highs-ds", options=options)
    if not result.success:
        raise NoSolution(result.message)
    return result


def volume_unit(requirements: Requirements) -> float:
    return float(np.abs(requirements.inflow.mean).max()) / MONTHS or requirements.max_capacity


def alpha_step(alpha: float) -> float:
    """For central differences of quantiles, since a distribution need not have a density."""
    return 1e-6 * min(alpha, 1 - alpha)


@dataclass(frozen=True)
class Inequalities:
    """matrix · R ≤ limit. The two columns of `rates` are the limit's derivatives in K and α."""

    matrix: Floats
    limit: Floats
    rates: Floats

    def joined(self, matrix: Floats, limit: Floats, rates: Floats) -> "Inequalities":
        return Inequalities(
            np.vstack([self.matrix, matrix]), np.append(self.limit, limit), np.vstack([self.rates, rates])
        )


def chance_constraints(requirements: Requirements, capacity: float, alpha: float) -> Inequalities:
    """The chance constraints (2.28), with the release limits."""
    upper, step = requirements.upper_limits(alpha), alpha_step(alpha)
    moving = np.zeros((MONTHS + 1, 2))
    if alpha:
        change = requirements.dry_storage(alpha + step) - requirements.dry_storage(alpha - step)
        moving[1:, 1] = change / (2 * step)
    fixed = np.zeros((MONTHS + 1, 2))
    rows = Inequalities(-_SUMS, capacity - requirements.flood_limits, fixed + np.array([1.0, 0.0]))
    for name, limit in upper.items():
        rows = rows.joined(_SUMS, limit, moving if name == "dead_storage" else fixed)
    rows = rows.joined(_EYE, requirements.site.max_release, fixed[1:])
    rows = rows.joined(-_EYE, np.zeros(MONTHS), fixed[1:])
    asked, unit = np.isfinite(rows.limit), volume_unit(requirements)
    return Inequalities(rows.matrix[asked], rows.limit[asked] / unit, rows.rates[asked] / unit)


def least_deficits(requirements: Requirements, capacity: float, alpha: float) -> tuple[Inequalities, Floats]:
    """The twelve programmes 2.29. Gives the set with R_t ≥ T_t − D*_t added, and the last one's releases."""
    rows = chance_constraints(requirements, capacity, alpha)
    deficit_only = np.append(np.zeros(MONTHS), 1.0)
    for step, target in enumerate(requirements.site.targets / volume_unit(requirements)):
        matrix = np.block([[rows.matrix, np.zeros((len(rows.limit), 1))], [-_EYE[step], -1.0]])
        result = solve_linear(deficit_only, matrix, np.append(rows.limit, -target), (0, None))
        gradient = result.ineqlin.marginals[:-1] @ rows.rates
        rows = rows.joined(-_EYE[step], result.fun - target, gradient)
    return rows, result.x[:MONTHS]


class EnergyProgramme:
    """2.47: maximise L over x = (R_1, ..., R_12, L) subject to `slack(x)` ≥ 0, L in units of `energy_unit`.

    A month with a turbine limit has two smooth energy constraints, one on its release and one on the limit.
    """

    objective = np.append(np.zeros(MONTHS), -1.0)

    def __init__(self, problem: SizingProblem, rows: Inequalities, alpha: float) -> None:
        site, unit = problem.site, volume_unit(problem.requirements)
        full, drop = problem.energy_rates(alpha)
        self.energy_unit = unit * (float(np.abs(full).max()) or 1.0)
        scale, step = unit / self.energy_unit, alpha_step(alpha)
        self.full, self.drop = full * scale, drop * unit * scale
        full_up, drop_up = problem.energy_rates(alpha + step)
        full_down, drop_down = problem.energy_rates(alpha - step)
        self._full_rate = (full_up - full_down) * scale / (2 * step)
        self._drop_rate = (drop_up - drop_down) * unit * scale / (2 * step)

        limited = np.flatnonzero(np.isfinite(site.max_turbine_volume))
        self._month = np.concatenate([np.arange(MONTHS), limited])
        self._flow_matrix = np.vstack([_EYE, np.zeros((len(limited), MONTHS))])
        self._flow_limit = np.append(np.zeros(MONTHS), site.max_turbine_volume[limited] / unit)
        self._drawdown = ((_SUMS[:-1] + _SUMS[1:]) / 2)[self._month]

        self.power = float(site.max_energy.min()) / self.energy_unit
        self.linear = Inequalities(
            np.column_stack([rows.matrix, np.zeros(len(rows.limit))]), rows.limit, rows.rates
        )
        if np.isfinite(self.power):
            self.linear = self.linear.joined(-self.objective, np.array([self.power]), np.zeros(2))

    def _factors(self, x: Floats) -> tuple[Floats, Floats]:
        flow = self._flow_matrix @ x[:MONTHS] + self._flow_limit
        return flow, self.full[self._month] - self.drop * (self._drawdown @ x[:MONTHS])

    def point(self, releases: Floats) -> Floats:
        """These releases, with the firm energy that they truly make."""
        flow, rate = self._factors(releases)
        return np.append(releases[:MONTHS], min((flow * rate).min(), self.power))

    def slack(self, x: Floats) -> Floats:
        """The linear constraints first, then those on energy."""
        flow, rate = self._factors(x)
        return np.append(self.linear.limit - self.linear.matrix @ x, flow * rate - x[-1])

    def jacobian(self, x: Floats) -> Floats:
        flow, rate = self._factors(x)
        energy = rate[:, None] * self._flow_matrix - self.drop * flow[:, None] * self._drawdown
        return np.vstack([-self.linear.matrix, np.column_stack([energy, -np.ones(len(flow))])])

    def curvature(self, multipliers: Floats) -> Floats:
        """The Hessian of the Lagrangian, −L − multipliers · slack."""
        half = self.drop * (self._flow_matrix.T * multipliers[len(self.linear.limit) :]) @ self._drawdown
        return np.pad(half + half.T, (0, 1))

    def gradient(self, x: Floats, multipliers: Floats) -> Floats:
        """∂L*/∂K and ∂L*/∂α in the study's units: 2.53 and 2.54."""
        linear, energy = np.split(multipliers, [len(self.linear.limit)])
        rate = self._full_rate[self._month] - self._drop_rate * (self._drawdown @ x[:MONTHS])
        direct = np.array([0.0, energy @ (self._factors(x)[0] * rate)])
        return self.energy_unit * (linear @ self.linear.rates + direct)
