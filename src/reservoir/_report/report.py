"""A study's report, in the order that a reader asks."""

from collections.abc import Callable
from dataclasses import replace

from altair.utils.schemapi import debug_mode

from reservoir._report.page.document import Section, page
from reservoir._report.page.theme import POLICY_NAMES
from reservoir._report.results import ResultRows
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
from reservoir._report.verdicts import featured, one_year_leading, one_year_policies, stress_leading

# Each part's sections. Beside each stands what names its leading policies, if the others are a click away.
_PARTS: dict[str, dict[Callable[[ResultRows], Section], Callable[[ResultRows], list[str]] | None]] = {
    "The decision": {summary: None, lifetime: None, operator_card: None},
    "The evidence": {
        continuous: featured,
        replay: featured,
        river: None,
        stress: stress_leading,
        sweep: None,
    },
    "The one-year question": dict.fromkeys((comparison, size, rules, performance), one_year_leading),
    "Appendix": {assumptions: None},
}
_SUBTITLE = "Sizing and operating a reservoir under uncertain inflow. Volumes are in {}."


def sections_of(results: ResultRows) -> list[Section]:
    sections = []
    # Altair would check each part of each chart against its schema, which takes most of the time.
    with debug_mode(False):
        for part, writers in _PARTS.items():
            for write, leading in writers.items():
                among = one_year_policies(results) if leading is one_year_leading else results.simulated
                others = [POLICY_NAMES[name] for name in among if leading and name not in leading(results)]
                sections.append(replace(write(results), part=part, others=others))
    return sections


def report_page(results: ResultRows) -> str:
    unit = "million m³ (MCM)" if results.volume.factor == 1 else results.volume.label
    return page(results.study.name, _SUBTITLE.format(unit), sections_of(results))
