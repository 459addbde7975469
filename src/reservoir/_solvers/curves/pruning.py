"""Rule curves with no zone and no cut that an operator would follow for nothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from reservoir._solvers.curves.candidate import Candidate
from reservoir._solvers.curves.search import Stage, gain_when_mended, mended
from reservoir._solvers.curves.variables import CUTS
from reservoir._util.arrays import Floats

LEAST_GAIN = 0.002  # of a zone or a cut, as a share of the objective
_PLAINLY_WORSE = 5 * LEAST_GAIN


def _shares_of(found: Candidate) -> Floats:
    """(cuts, zones)."""
    return np.minimum.accumulate([found.values[name] for name in CUTS], axis=1)


def _zones_and_cuts(shares: Floats) -> tuple[int, int]:
    cuts = np.diff(shares, axis=1, prepend=1) != 0
    return int(cuts.any(axis=0).sum()), int(cuts.sum())


def _with_shares(found: Candidate, shares: Floats) -> Candidate:
    """A zone that would ration as the one above it does is left out."""
    used = np.diff(shares, axis=1, prepend=1).any(axis=0)
    by_zone = {"below": found.values["below"][used], **dict(zip(CUTS, shares[:, used], strict=True))}
    changed = found.changed(by_zone)
    if found.slopes is not None:
        places = [old[used] if name in by_zone else old for name, old in found.variables.places.items()]
        changed.slopes = found.slopes[:, np.concatenate(places, axis=None)]
    changed.stop = found.stop
    return changed


def _simpler(shares: Floats) -> Iterator[Floats]:
    """Without one zone, and then without one cut. Either takes the share above it, or gives that its own."""
    above = np.insert(shares, 0, 1.0, axis=1)
    for cuts in (slice(None), *range(len(shares))):
        for zone in reversed(range(shares.shape[1])):
            milder = shares.copy()
            milder[cuts, zone] = above[cuts, zone]
            yield milder
            if zone:
                deeper = shares.copy()
                deeper[cuts, zone - 1] = np.where(above[cuts, zone] < 1, shares[cuts, zone], 1.0)
                yield deeper


def _is_as_good(simpler: Candidate, found: Candidate) -> bool:
    if found.feasible:
        return simpler.feasible and simpler.gain_over(found) > -LEAST_GAIN
    return simpler.penalty <= (1 + LEAST_GAIN) * found.penalty


def pruned(found: Candidate, stage: Stage, deepest: float = 1.0) -> Candidate:
    """Without each zone or cut that gains less than `LEAST_GAIN`. Cuts over `deepest` are not tried."""
    shares = _shares_of(found)
    for fewer in {fewer.tobytes(): fewer for fewer in _simpler(shares)}.values():
        zones, cuts = _zones_and_cuts(fewer)
        is_simpler = zones + cuts < found.variables.zones + _zones_and_cuts(shares)[1]
        if not is_simpler or np.abs(fewer - shares).max() > deepest:
            continue
        simpler = _with_shares(found, fewer)
        if found.feasible and simpler.gain_over(found) + gain_when_mended(simpler, stage) < -_PLAINLY_WORSE:
            continue
        if _is_as_good(simpler := mended(simpler, stage), found):
            return pruned(simpler, stage, deepest)
    return found


def in_whole_percents(found: Candidate) -> Candidate:
    # Mostly up, since a share may be just enough to spare a demand.
    shares = _shares_of(found)
    whole = np.ceil(100 * shares - 0.3) / 100
    is_plain = (whole == shares).all() and _zones_and_cuts(whole)[0] == found.variables.zones
    return found if is_plain else _with_shares(found, whole)


def simplest_first(rivals: Sequence[Candidate]) -> list[Candidate]:
    """The best first, with each of their cuts counted as a loss of `LEAST_GAIN`."""

    def worth(rival: Candidate) -> tuple[float, float]:
        _, cuts = _zones_and_cuts(_shares_of(rival))
        return -rival.penalty, rival.gain_over(rivals[0]) - LEAST_GAIN * cuts

    return sorted(rivals, key=worth, reverse=True)
