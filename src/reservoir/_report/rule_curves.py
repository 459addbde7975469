"""A policy's rule curves, as a reader and an operator need them."""

from dataclasses import dataclass

import numpy as np

from reservoir._report.results import ResultRows

_NO_CUT = "no cut"
# What a zone cuts, by the promise on it.
SUPPLIED = {"target": "water", "firm_energy": "energy"}


@dataclass(frozen=True)
class Rationing:
    """A zone of the lake, and what is served in it."""

    name: str
    below: list[float]
    shares: dict[str, float]  # of each supply that the policy promises

    @property
    def cuts(self) -> bool:
        return any(share < 1 for share in self.shares.values())

    @property
    def serves(self) -> str:
        served = [f"{100 * share:.3g}% of {SUPPLIED[name]}" for name, share in self.shares.items()]
        return ", ".join(served) if self.cuts else _NO_CUT

    @property
    def label(self) -> str:
        return f"{self.name}: {self.serves}"


@dataclass(frozen=True)
class ShownCurves:
    top: list[float]
    zones: list[Rationing]


def curves_of(results: ResultRows, policy: str) -> ShownCurves | None:
    """None for a policy that follows a table."""
    if not (stored := results.details(f"policy_{policy}").get("curves")):
        return None
    outcome, top = results.outcomes[policy], stored["top"]
    if results.responsive:  # the flood reserve is then cleared, whatever the curve says
        top = np.minimum(top, outcome["capacity"] - results.site.flood_reserve).tolist()
    zones: list[Rationing] = []
    for at, below in enumerate(stored["below"]):
        shares = {name: stored[name][at] for name in results.supplies if results.promised(policy, name)}
        zone = Rationing(f"Zone {at + 1}", below, shares)
        # A zone that serves what is served above it changes nothing.
        if zone.serves != (zones[-1].serves if zones else _NO_CUT):
            zones.append(zone)
    return ShownCurves(top, zones)


def planned_cuts(results: ResultRows, policy: str) -> dict[str, float]:
    """The largest share of each supply that a zone holds back."""
    curves = curves_of(results, policy)
    zones = curves.zones if curves else []
    return {
        name: max((1 - zone.shares.get(name, 1) for zone in zones), default=0) for name in results.supplies
    }


def levels_of(results: ResultRows, storages: list[float]) -> list[float] | None:
    """None for a lake with no survey."""
    survey = results.study.dam.levels
    return np.interp(storages, survey.storage, survey.elevation).tolist() if survey else None
