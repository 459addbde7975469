"""Weighted least squares for a straight line, with its usual statistics."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from reservoir._util.arrays import Floats


@dataclass(frozen=True)
class Line:
    """A line and the points that it was fitted to. The weights sum to 1."""

    intercept: float
    slope: float
    x: Floats
    y: Floats
    weights: Floats

    def __call__(self, x: Floats) -> Floats:
        return self.intercept + self.slope * x

    def statistics(self) -> dict[str, float | None]:
        """t statistics and the slope's two-sided p are None where the points leave no scatter."""
        centre = float(self.weights @ self.x)
        spread = float(self.weights @ (self.x - centre) ** 2)
        scatter = float(self.weights @ (self.y - self(self.x)) ** 2)
        total = scatter + self.slope**2 * spread
        r = self.slope * sqrt(spread / total) if np.ptp(self.y) > 0 else None
        freedom = len(self.x) - 2
        if freedom < 1 or scatter <= 1e-24 * float(self.weights @ self.y**2):
            return {"intercept_t": None, "slope_t": None, "r": r, "p": None}
        from scipy.special import stdtr

        slope_t = self.slope / sqrt(scatter / freedom / spread)
        return {
            "intercept_t": self.intercept / sqrt(scatter / freedom * (1 + centre**2 / spread)),
            "slope_t": slope_t,
            "r": r,
            "p": float(2 * stdtr(freedom, -abs(slope_t))),
        }


def fit_line(x: Floats, y: Floats, weights: Floats) -> Line:
    weights = weights / weights.sum()
    dx, dy = x - weights @ x, y - weights @ y
    slope = float(weights @ (dx * dy) / (weights @ dx**2))
    return Line(float(weights @ y - slope * (weights @ x)), slope, x, y, weights)
