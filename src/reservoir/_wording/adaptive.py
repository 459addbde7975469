"""What the adaptive design finds, in words."""

from reservoir._model.promises import has_study_key
from reservoir._util.calendar import MONTHS
from reservoir._util.units import Quantity
from reservoir._util.wording import formatted, plural
from reservoir._wording.lifetime import limit_named
from reservoir._wording.reader import Reader, Sentences


def _missed(reader: Reader, name: str, reached: float, asked: float, steps: list[int]) -> str:
    got = reader.share(reached, ".4f" if steps else ".5f")
    wanted = reader.share(asked, ".4g" if steps else ".5f")
    levels = f"{got} against {wanted} asked" if reader.plain else f"{got} for {wanted}"
    if not steps:
        return reader.setting(f"adaptive.{name}", levels)
    months = f"{plural('month', len(steps))} {', '.join(map(str, steps))}"
    levels += f" ({'every month' if len(steps) == MONTHS else months})"
    if not has_study_key(name):
        return f"{limit_named(name)} {levels}"
    return reader.setting(f"reliability.{name}", levels)


def _share(
    reader: Reader, share: float, stated: bool, energy: float | None = None, capacity: Quantity | None = None
) -> str:
    """`energy` or `capacity` is what the design would be with no share, where that is notably better."""
    source = f"as {reader:adaptive.target_volume} asks" if stated else "as the fixed schedule does"
    text = f"It must deliver {100 * share:.5g}% of the target water, {source}."
    if not (energy or capacity):
        return text
    gain = f"offer about {formatted(',.3g', energy)} MWh a month" if energy else f"need about {capacity:,.3g}"
    return (
        f"{text} Held to the reliabilities alone, it would {gain}. This share changes with the schedule, "
        f"so set {reader:adaptive.target_volume} before comparing studies."
    )


SENTENCES: Sentences = {
    "no_adaptive_rule": lambda _, capacity, misses: (
        "No rule was found that keeps every promise with a margin "
        f"for sampling error. The nearest, on a dam of {capacity:tenths}, reaches {'; '.join(misses)}."
    ),
    "adaptive_miss": _missed,
    "share_of_water": _share,
    "no_share_of_water": "No fixed schedule is feasible, so no share of the targets' volume was required of "
    "it.",
    "turbines_idle": "It promises no firm energy, because some month can pass no water through the turbines.",
}
