"""The families of distributions, each set by its mean and standard deviation, and Pearson III by its skew.

With c = sd / mean:

    lognormal     ln X is normal with variance ln(1 + c²)
    gamma         shape 1 / c²; the exponential has c = 1
    weibull       shape k, where 1 + c² = Γ(1 + 2/k) / Γ(1 + 1/k)²
    pearson3      a gamma of shape 4 / skew², shifted, and mirrored if the skew is negative

Poisson and geometric count whole MCM. They can be compared with the others, but have no quantiles here.
The parameters are arrays, and broadcast against the arguments.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import ClassVar

import numpy as np

from reservoir._util.arrays import Floats
from reservoir._util.bisection import rising_root
from reservoir._util.normal import normal_cdf, normal_quantile

_TINY = 1e-300
_LEAST_SKEW = 1e-3  # Pearson III is normal at 0, where its gamma has no finite shape
_lgamma = np.vectorize(math.lgamma, otypes=[float])


def special() -> ModuleType:
    """`scipy.special`, which takes half a second to import and which most sizings never need."""
    import scipy.special

    return scipy.special


@dataclass(frozen=True, eq=False)
class Distribution(ABC):
    mean: Floats
    sd: Floats
    skew: Floats  # read by Pearson III alone

    parameters: ClassVar[int] = 2
    positive: ClassVar[bool] = True

    @abstractmethod
    def cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def survival(self, x: Floats) -> Floats:
        """1 − cdf, accurate far into the upper tail."""

    @abstractmethod
    def log_density(self, x: Floats) -> Floats:
        """For x inside the support."""


class ContinuousDistribution(Distribution):
    @abstractmethod
    def quantile(self, p: Floats) -> Floats: ...

    @property
    @abstractmethod
    def mode(self) -> Floats: ...


class Normal(ContinuousDistribution):
    positive = False

    def cdf(self, x: Floats) -> Floats:
        return normal_cdf((x - self.mean) / self.sd)

    def survival(self, x: Floats) -> Floats:
        return normal_cdf((self.mean - x) / self.sd)

    def log_density(self, x: Floats) -> Floats:
        return -0.5 * ((x - self.mean) / self.sd) ** 2 - np.log(self.sd * math.sqrt(2 * math.pi))

    def quantile(self, p: Floats) -> Floats:
        return self.mean + self.sd * normal_quantile(p)

    @property
    def mode(self) -> Floats:
        return self.mean


class Lognormal(ContinuousDistribution):
    @cached_property
    def _log(self) -> Normal:
        variance = np.log1p((self.sd / self.mean) ** 2)
        return Normal(np.log(self.mean) - variance / 2, np.sqrt(variance), self.skew)

    def cdf(self, x: Floats) -> Floats:
        return self._log.cdf(np.log(np.maximum(x, _TINY)))

    def survival(self, x: Floats) -> Floats:
        return self._log.survival(np.log(np.maximum(x, _TINY)))

    def log_density(self, x: Floats) -> Floats:
        return self._log.log_density(np.log(x)) - np.log(x)

    def quantile(self, p: Floats) -> Floats:
        return np.exp(self._log.quantile(p))

    @property
    def mode(self) -> Floats:
        return np.exp(self._log.mean - self._log.sd**2)


class Gamma(ContinuousDistribution):
    @cached_property
    def _form(self) -> tuple[Floats, Floats, Floats]:
        """Shape, bound and signed scale: X = bound + scale × a standard gamma."""
        return (self.mean / self.sd) ** 2, np.zeros_like(self.mean), self.sd**2 / self.mean

    def _tail(self, x: Floats, upper: bool) -> Floats:
        shape, bound, scale = self._form
        y = np.maximum((x - bound) / scale, 0)
        return np.where((scale > 0) == upper, special().gammaincc(shape, y), special().gammainc(shape, y))

    def cdf(self, x: Floats) -> Floats:
        return self._tail(x, upper=False)

    def survival(self, x: Floats) -> Floats:
        return self._tail(x, upper=True)

    def log_density(self, x: Floats) -> Floats:
        shape, bound, scale = self._form
        y = np.maximum((x - bound) / scale, _TINY)
        return (shape - 1) * np.log(y) - y - special().gammaln(shape) - np.log(np.abs(scale))

    def quantile(self, p: Floats) -> Floats:
        shape, bound, scale = self._form
        return bound + scale * special().gammaincinv(shape, np.where(scale > 0, p, 1 - p))

    @property
    def mode(self) -> Floats:
        shape, bound, scale = self._form
        return bound + scale * np.maximum(shape - 1, 0)


class Exponential(Gamma):
    parameters = 1

    @cached_property
    def _form(self) -> tuple[Floats, Floats, Floats]:
        return np.ones_like(self.mean), np.zeros_like(self.mean), self.mean


class Pearson3(Gamma):
    parameters = 3
    positive = False

    @cached_property
    def _form(self) -> tuple[Floats, Floats, Floats]:
        skew = np.copysign(np.maximum(np.abs(self.skew), _LEAST_SKEW), self.skew)
        bound = self.mean - 2 * self.sd / skew
        # Rounding must not move a bound of zero: the density there may be infinite.
        return 4 / skew**2, np.where(np.abs(bound) < 1e-12 * self.sd, 0.0, bound), self.sd * skew / 2


class Weibull(ContinuousDistribution):
    @staticmethod
    def moments(shape: Floats, scale: Floats) -> tuple[Floats, Floats]:
        first, second = _lgamma(1 + 1 / shape), _lgamma(1 + 2 / shape)
        mean = scale * np.exp(first)
        return mean, mean * np.sqrt(np.expm1(second - 2 * first))

    @cached_property
    def _form(self) -> tuple[Floats, Floats]:
        """Shape and scale."""

        def reciprocal_shape(cv: float) -> float:
            wanted = math.log1p(cv**2)
            return rising_root(lambda r: math.lgamma(1 + 2 * r) - 2 * math.lgamma(1 + r) - wanted, 1e-7, 60)

        reciprocal = np.vectorize(reciprocal_shape, otypes=[float])(self.sd / self.mean)
        return 1 / reciprocal, self.mean / np.exp(_lgamma(1 + reciprocal))

    def _log_hazard(self, x: Floats) -> Floats:
        shape, scale = self._form
        return np.minimum(shape * (np.log(np.maximum(x, _TINY)) - np.log(scale)), 700)

    def cdf(self, x: Floats) -> Floats:
        return np.where(x > 0, -np.expm1(-np.exp(self._log_hazard(x))), 0.0)

    def survival(self, x: Floats) -> Floats:
        return np.exp(-np.exp(self._log_hazard(x)))

    def log_density(self, x: Floats) -> Floats:
        log_hazard = self._log_hazard(x)
        return np.log(self._form[0] / x) + log_hazard - np.exp(log_hazard)

    def quantile(self, p: Floats) -> Floats:
        shape, scale = self._form
        with np.errstate(divide="ignore"):
            return scale * (-np.log1p(-p)) ** (1 / shape)

    @property
    def mode(self) -> Floats:
        shape, scale = self._form
        return scale * np.maximum(1 - 1 / shape, 0) ** (1 / shape)


class Poisson(Distribution):
    parameters = 1

    def cdf(self, x: Floats) -> Floats:
        return special().gammaincc(np.maximum(np.floor(x) + 1, 0), self.mean)

    def survival(self, x: Floats) -> Floats:
        return special().gammainc(np.maximum(np.floor(x) + 1, 0), self.mean)

    def log_density(self, x: Floats) -> Floats:
        count = np.round(x)
        return count * np.log(self.mean) - self.mean - special().gammaln(count + 1)


class Geometric(Distribution):
    parameters = 1

    def cdf(self, x: Floats) -> Floats:
        return 1 - self.survival(x)

    def survival(self, x: Floats) -> Floats:
        return (self.mean / (1 + self.mean)) ** np.maximum(np.floor(x) + 1, 0)

    def log_density(self, x: Floats) -> Floats:
        return -np.round(x) * np.log1p(1 / self.mean) - np.log1p(self.mean)


SIZING_FAMILIES: dict[str, type[ContinuousDistribution]] = {
    "lognormal": Lognormal,
    "normal": Normal,
    "exponential": Exponential,
    "gamma": Gamma,
    "weibull": Weibull,
    "pearson3": Pearson3,
}
FAMILIES: dict[str, type[Distribution]] = {**SIZING_FAMILIES, "poisson": Poisson, "geometric": Geometric}
