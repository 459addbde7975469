"""What the lifetime design finds, in words."""

from reservoir._model.promises import (
    ENERGY_SHARE,
    FILLING_YEARS,
    TARGET_VOLUME,
    criterion_named,
    has_study_key,
)
from reservoir._util.wording import listed
from reservoir._wording.reader import Reader, Sentences

# What can hold a design back, besides the reliabilities.
LIMITS = {
    TARGET_VOLUME: "the share of the water to deliver",
    ENERGY_SHARE: "the share of the contract to deliver",
    "capacity": "the largest dam allowed",
    "deepest_cut": "the deepest cut allowed",
    "filling": f"the {FILLING_YEARS} years allowed for the lake to fill",
}


def limit_named(name: str) -> str:
    if name in LIMITS:
        return LIMITS[name]
    title = criterion_named(name).title
    return f"the {title[0].lower()}{title[1:]}"


def _setting(reader: Reader, name: str, level: float) -> str:
    if not has_study_key(name):
        return f"a reliability for {limit_named(name)} of {reader.share(level, 'g')}"
    return reader.setting(
        f"{'lifetime' if name in LIMITS else 'reliability'}.{name}", reader.share(level, "g")
    )


def _clash(
    reader: Reader,
    missed: list[tuple[str, float, float]],
    against: list[str],
    rough: bool,
    yield_factor: float | None,
) -> str:
    """Each promise that is `missed` comes with the level that was asked, and one that would do."""
    sentences = []
    if missed:
        short = listed([f"{limit_named(name)} ({100 * asked:.6g}% asked)" for name, asked, _ in missed])
        why = f", held back by {listed(list(map(limit_named, against)))}" if against else ""
        sentences.append(f"The nearest fall short on {short}{why}.")
    if missed and not rough:
        would_work = listed([_setting(reader, name, level) for name, _, level in missed])
        sentences.append(f"With {would_work} they would do in continuous operation.")
    if yield_factor and yield_factor < 1:
        share = int(1000 * yield_factor) / 10
        sentences.append(f"{share:g}% of the water asked for could be supplied as reliably as stated.")
    return " ".join(sentences)


def _share_lowered(_: Reader, name: str, default: float, lowered: float) -> str:
    return (
        f"The default for {LIMITS[name]}, {100 * default:.4g}%, is too near the most that the curves found "
        f"can do, or beyond it, so it was lowered to {100 * lowered:.4g}%."
    )


def _no_contract(_: Reader, sells_surplus_as_dear: bool, pays_for_dam: bool) -> str:
    why = "no curves were found that keep any beside the other promises"
    if sells_surplus_as_dear:
        why = "surplus energy earns as much, and no contract was found that adds to the net benefit"
    elif pays_for_dam:
        why += ", on a dam that it would pay for"
    return f"It promises no firm energy, because {why}."


SENTENCES: Sentences = {
    "no_curves": "No rule curves were found that keep every promise year after year on a dam of "
    "{capacity:ungrouped}. {clash}",
    "clash": _clash,
    "share_lowered": _share_lowered,
    "no_contract": _no_contract,
    "yearly_promises_ignored": lambda _, names: (
        f"It was not designed to keep {listed(list(map(limit_named, names)))}, for which a year fails if any "
        "of its months does. Only the lifetime design is."
    ),
    "search_limit": "The dam holds {years:.0f} years of inflow, and no larger one was tried.",
    "slow_filling": "The design is limited to what the lake reaches within {years} years of its initial "
    "storage, {start:ungrouped}.",
    "search_unfinished": "The search ended before it had converged, so better curves are likely to exist.",
    "never_fills": "From the initial storage, its promises do not yet hold after {years} years.",
}
