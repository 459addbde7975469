"""The checks of a study that need more than its schema: the policies, the generator or the data."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from reservoir._inflows.generators.moments import falling_moments, family_problems, moment_problems
from reservoir._policies.footprint import oversized_grids
from reservoir._policies.registry import POLICIES
from reservoir._runs.data import sources_of, with_survey
from reservoir._study import checks
from reservoir._study.checks import Check
from reservoir._study.paths import is_file
from reservoir._study.schema import Settings
from reservoir._study.validation import checked
from reservoir._util.errors import InputError


def _moments(study: Settings) -> Iterator[str]:
    if moments := study.inflow.moments:
        yield from falling_moments(moments.mean, moments.sd)
        yield from family_problems(study.inflow.distribution)


def moments_within_reach(study: Settings) -> Iterator[str]:
    if (moments := study.inflow.moments) and not falling_moments(moments.mean, moments.sd):
        problems = moment_problems(moments.mean, moments.sd, study.inflow.month_correlation)
        yield from problems
        if not problems and study.inflow.year_correlation is not None:
            from reservoir._inflows.fitting import fit_generator

            try:
                fit_generator(study.inflow, None, None)
            except InputError as error:
                yield from error.problems


def _persistence(study: Settings) -> Iterator[str]:
    if study.inflow.record and study.inflow.year_correlation is not None:
        yield "inflow.year_correlation: a record gives its own; remove this, or give moments or tables"


def _named(key: str, names: Iterable[str], study: Settings) -> Iterator[str]:
    for name in dict.fromkeys(names):
        if name not in POLICIES:
            yield f"{key}: must be one of {', '.join(map(repr, POLICIES))}, not {name[:60]!r}"
        elif lacking := POLICIES[name].lacks(study):
            yield f"{key}: {name} needs {lacking}; add that, or leave {name} out"


def _policies(study: Settings) -> Iterator[str]:
    yield from _named("policies", study.policies, study)


def _swept_policies(study: Settings) -> Iterator[str]:
    yield from _named("sweep.policies", study.sweep.policies if study.sweep else (), study)


def readable_inflow(study: Settings) -> Iterator[str]:
    """A missing file, or a section with neither file nor series, is reported by other checks."""
    inflow = study.inflow
    source = inflow.record or inflow.grouped
    if source and (
        is_file(source.path) if source.path is not None else inflow.record and inflow.record.series
    ):
        try:
            sources_of(inflow).check(inflow)
        except InputError as error:
            yield from error.problems


CHECKS: tuple[Check, ...] = (
    *checks.CHECKS,
    _moments,
    moments_within_reach,
    _persistence,
    _policies,
    _swept_policies,
    oversized_grids,
)


def examined(raw: Mapping[str, Any], checks: Iterable[Check] = CHECKS) -> tuple[Any, list[str]]:
    """The settings and their mistakes. If there are any, the first may be only a view of the sound keys."""
    raw, problems = with_survey(raw)
    # With no survey to stand on, the checks that need one would only repeat its fault in other words.
    settings, others = checked(raw, checks, [("dam", "levels")] if problems else [])
    return settings, problems + others


def validate(raw: Mapping[str, Any], checks: Iterable[Check] = CHECKS) -> Settings:
    """Settings whose keys agree with each other. The inflow's file is not opened."""
    settings, problems = examined(raw, checks)
    if problems:
        raise InputError(*problems)
    return settings
