"""A study's report, in the order that a reader asks."""

from altair.utils.schemapi import debug_mode

from reservoir._report.page.conversion import in_readers_units
from reservoir._report.page.document import Section, page
from reservoir._report.results import Results
from reservoir._report.sections.assumptions import assumptions
from reservoir._report.sections.comparison import comparison
from reservoir._report.sections.performance import performance
from reservoir._report.sections.river import river
from reservoir._report.sections.rules import rules
from reservoir._report.sections.size import size
from reservoir._report.sections.stress import stress
from reservoir._report.sections.summary import summary
from reservoir._report.sections.sweep import sweep
from reservoir._util.units import VOLUME

_SUBTITLE = "Sizing and operating a reservoir under uncertain inflow. Volumes are in {}."


def sections_of(results: Results) -> list[Section]:
    parts = (summary, river, size, rules, performance, comparison, stress, sweep, assumptions)
    # Altair would check each part of each chart against its schema, which takes most of the time.
    with debug_mode(False):
        return [in_readers_units(part(results), results.shown) for part in parts]


def report_page(results: Results) -> str:
    unit = results.shown.units.label(VOLUME).replace("MCM", "million m³ (MCM)")
    return page(results.study.name, _SUBTITLE.format(unit), sections_of(results))
