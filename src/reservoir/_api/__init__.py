"""The Python interface. It gives the same numbers as the workflow, and writes no results.

Each module here imports its heavy libraries where it uses them, since the commands call it too.
"""

# ruff: noqa: F401 (the package hands these on when they are first used)
from reservoir._api.advice import Advice, advise
from reservoir._api.design import Design, size
from reservoir._api.evaluation import reliability, simulate, sweep
from reservoir._api.inflows import read_record, synthetic_inflows
from reservoir._api.policy import Policy, solve_policy
from reservoir._api.results import Results, open_results
from reservoir._api.studies import example, load_study
from reservoir._runs.study import Study
