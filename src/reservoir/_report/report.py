"""A study's report, in the order that a reader asks."""

from collections.abc import Iterator
from dataclasses import replace

from altair.utils.schemapi import debug_mode

from reservoir._report.page.conversion import in_readers_units
from reservoir._report.page.document import Section, page
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import Results
from reservoir._report.sections.assumptions import assumptions
from reservoir._report.sections.comparison import comparison
from reservoir._report.sections.continuous import continuous
from reservoir._report.sections.lifetime import lifetime
from reservoir._report.sections.operator import operator_card
from reservoir._report.sections.performance import performance
from reservoir._report.sections.replay import replay
from reservoir._report.sections.river import river
from reservoir._report.sections.rules import rules
from reservoir._report.sections.size import size
from reservoir._report.sections.stress import stress
from reservoir._report.sections.summary import summary
from reservoir._report.sections.sweep import sweep
from reservoir._report.verdicts import featured, one_year_leading, one_year_policies
from reservoir._util.units import VOLUME

_SUBTITLE = "Sizing and operating a reservoir under uncertain inflow. Volumes are in {}."


def _sections(results: Results) -> Iterator[Section]:
    leading, one_year = featured(results), one_year_policies(results)
    others = [name for name in results.simulated if name not in leading]
    beyond_the_thesis = [name for name in one_year if name not in one_year_leading(results)]
    # Each part's sections, and the policies that are a click away in them.
    parts = {
        "The decision": ((summary, lifetime, operator_card), []),
        "The evidence": ((continuous, replay, river, stress, sweep), others),
        "The one-year question": ((comparison, size, rules, performance), beyond_the_thesis),
        "Appendix": ((assumptions,), []),
    }
    for part, (writers, hidden) in parts.items():
        for write in writers:
            yield replace(write(results), part=part, others=[POLICY_NAMES[name] for name in hidden])


def sections_of(results: Results) -> list[Section]:
    # Altair would check each part of each chart against its schema, which takes most of the time.
    with debug_mode(False):
        return [in_readers_units(section, results.shown) for section in _sections(results)]


def report_page(results: Results) -> str:
    unit = results.shown.units.label(VOLUME).replace("MCM", "million m³ (MCM)")
    return page(results.study.name, _SUBTITLE.format(unit), sections_of(results))
