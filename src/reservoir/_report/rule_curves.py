"""A policy's rule curves, as a reader and an operator need them."""

from dataclasses import dataclass

import numpy as np

from reservoir._report.results import ResultRows

_NO_CUT = "no cut"


@dataclass(frozen=True)
class Zone:
    name: str
    below: list[float]
    # The shares that it serves. Each is None where the policy has nothing of the kind to cut.
    water: float | None
    energy: float | None

    @property
    def cuts(self) -> bool:
        return any(share is not None and share < 1 for share in (self.water, self.energy))

    @property
    def serves(self) -> str:
        shares = {"water": self.water, "energy": self.energy}
        served = [f"{100 * share:.3g}% of {what}" for what, share in shares.items() if share is not None]
        return ", ".join(served) if self.cuts else _NO_CUT

    @property
    def label(self) -> str:
        return f"{self.name}: {self.serves}"


@dataclass(frozen=True)
class RuleCurves:
    top: list[float]
    zones: list[Zone]


def curves_of(results: ResultRows, policy: str) -> RuleCurves | None:
    """None for a policy that follows a table."""
    if not (stored := results.details(f"policy_{policy}").get("curves")):
        return None
    outcome, top = results.outcomes[policy], stored["top"]
    if results.responsive:  # the flood reserve is then cleared, whatever the curve says
        top = np.minimum(top, outcome["capacity"] - results.site.flood_reserve).tolist()
    zones = [
        Zone(
            f"Zone {at + 1}",
            below,
            stored["target"][at] if any(results.targets) else None,
            stored["firm_energy"][at] if outcome["firm_energy"] else None,
        )
        for at, below in enumerate(stored["below"])
    ]
    # A zone that serves what is served above it changes nothing.
    kept: list[Zone] = []
    for zone in zones:
        if zone.serves != (kept[-1].serves if kept else _NO_CUT):
            kept.append(zone)
    return RuleCurves(top, kept)


def levels_of(results: ResultRows, storages: list[float]) -> list[float] | None:
    """None for a lake with no survey."""
    survey = results.study.dam.levels
    return np.interp(storages, survey.storage, survey.elevation).tolist() if survey else None
