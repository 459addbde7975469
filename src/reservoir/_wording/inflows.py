"""What the fit to the river finds, in words."""

from collections.abc import Callable
from typing import Any

from reservoir._inflows.droughts import MEASURES
from reservoir._util.units import Quantity
from reservoir._util.wording import plural
from reservoir._wording.reader import Reader, Sentences

_EMPIRICAL = "Compare a run with {key:inflow.distribution}: empirical."
_MISSED = "is {made:.4g}, against {seen:.4g} in the data. Treat the simulated reliabilities with caution."


def _at_steps(what: str, advice: str) -> Callable[..., str]:
    def sentence(reader: Reader, steps: list[int], **figures: Any) -> str:
        where = f"{plural('step', len(steps))} {', '.join(map(str, steps))}"
        return reader.fill(f"{what} at {where}. {advice}", **figures)

    return sentence


def _drought(_: Reader, statistic: str, share: float, record: Quantity, median: Quantity) -> str:
    measure = MEASURES[statistic]
    rate = "" if measure.draft else " a year"
    return (
        f"The record's droughts are worse than nearly all synthetic ones: only {share:.1%} of runs as long "
        f"as the record match its {measure.title} ({record}{rate}, against a median of {median}{rate}). The "
        "long-run reliabilities may be too high: compare the replay."
    )


SENTENCES: Sentences = {
    "annual_mean_missed": f"The synthetic years' annual mean {_MISSED}",
    "annual_sd_missed": f"The synthetic years' annual standard deviation {_MISSED}",
    "dry_years_too_rare": "{drier} of the record's {years} years are drier than the synthetic one-in-ten dry "
    "year. The simulated reliabilities may be too high: compare the replay of the record.",
    "incomplete_years_differ": "The models follow the whole planning years, whose mean is {whole:.4g}. With "
    "the months of incomplete years it is {every_month:.4g}. Fill the gaps if you can.",
    "family_unfitted": _at_steps(
        "Too few distinct inflows were seen to fit the {family} family", "Its moments are matched."
    ),
    "family_fits_poorly": _at_steps(
        "The {family} family fits the cumulative inflow poorly (χ² test, p < {p_value})", _EMPIRICAL
    ),
    "family_too_wet": _at_steps(
        "The {family} family's dry quantiles are wetter than the data's",
        f"The sizing may be too hopeful. {_EMPIRICAL}",
    ),
    "moments_adjusted": "The fitted {moment} of the cumulative inflow at step {step}, {fitted:.4g}, cannot "
    "follow from the steps before. The synthetic years have {reached:.4g} there; the sizing keeps the fit.",
    "record_drought_beyond_synthetic": _drought,
}
