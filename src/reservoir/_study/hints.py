"""The schema's types, for annotations in code that jobs run.

A job is handed a `View` of its part of the study, and importing the schema would make it load pydantic.
"""

from typing import TYPE_CHECKING

from reservoir._study.view import View

__all__ = [
    "Grid",
    "Inflow",
    "Levels",
    "MarkovGrid",
    "Rating",
    "Record",
    "RuleCurves",
    "Sdp",
    "Settings",
    "SteadyGrid",
]

if TYPE_CHECKING:
    from reservoir._study.record_schema import Record
    from reservoir._study.rule_schema import RuleCurves
    from reservoir._study.schema import Inflow, Levels, Rating, Settings
    from reservoir._study.solver_schema import Grid, MarkovGrid, Sdp, SteadyGrid
else:
    Grid = Inflow = Levels = MarkovGrid = Rating = Record = RuleCurves = Sdp = Settings = SteadyGrid = View
