"""The simulator beside pywr: a water supply rationed by two control curves, on 100 runs of 100 years.

Both are given the inflows and keep their traces, which must agree month by month.
"""

import gc
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pywr.core import Input, Model, Output, Scenario, Storage
from pywr.parameters import AggregatedParameter, ArrayIndexedParameter, ArrayIndexedScenarioParameter
from pywr.parameters.control_curves import ControlCurveParameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder

from benchmarks.timing import Figure, sai_buri, timed
from reservoir._inflows.generators.generator import Stream
from reservoir._model.rule import Curves
from reservoir._model.rule_curves import curve_rule
from reservoir._model.simulator import simulate
from reservoir._model.site import Site, site_of
from reservoir._runs.models import Models
from reservoir._util.arrays import Floats

CAPACITY, RUNS, YEARS = 700.0, 100, 100
_SEASON = np.cos(np.arange(12) * np.pi / 6)
CURVES = Curves(
    top=np.full(12, CAPACITY),
    below=np.array([450 + 100 * _SEASON, 200 + 60 * _SEASON]),
    target=np.array([0.8, 0.5]),
    firm_energy=np.ones(2),
)
_TURNS = 5  # the two take turns, since a shared machine's speed drifts
_START = pd.Timestamp("2001-01-01")


def _peer(site: Site, inflow: Floats) -> tuple[Model, list[Any]]:
    """Each of pywr's days stands for a month, so its flows a day are our volumes a month."""
    model = Model(start=_START, end=_START + pd.Timedelta(days=12 * YEARS - 1), timestep=1)
    scenario = Scenario(model, "runs", size=RUNS)
    flow = ArrayIndexedScenarioParameter(model, scenario, np.ascontiguousarray(inflow.T))
    river = Input(model, "river", min_flow=flow, max_flow=flow)
    lake = Storage(model, "lake", max_volume=CAPACITY, initial_volume=site.initial_storage, cost=-1)
    curves = [ArrayIndexedParameter(model, np.tile(curve / CAPACITY, YEARS)) for curve in CURVES.below]
    share = ControlCurveParameter(model, lake, curves, values=[1.0, *CURVES.target])
    target = ArrayIndexedParameter(model, np.tile(site.targets, YEARS))
    demand = AggregatedParameter(model, [target, share], agg_func="product")
    supply, spill = Output(model, "supply", max_flow=demand, cost=-10), Output(model, "spill", cost=1)
    river.connect(lake)
    lake.connect(supply)
    lake.connect(spill)
    flows = [NumpyArrayNodeRecorder(model, node) for node in (supply, spill)]
    return model, [*flows, NumpyArrayStorageRecorder(model, lake)]


def _compared() -> Figure:
    study = sai_buri({"plant": None, "operation": {"firm_energy": None}, "targets": 200})
    site, runs = site_of(study), Models(study).generator.runs(study.seed, Stream.LONG_RUN, RUNS, YEARS)
    rule = curve_rule(site, CAPACITY, 0.0, CURVES)
    model, (supply, spill, storage) = _peer(site, runs.inflow.reshape(RUNS, -1))
    model.setup()
    turns = []
    for _ in range(_TURNS):
        seconds, traces = timed(lambda: simulate(site, rule, runs.previous, runs.inflow), 25)
        turns.append((seconds, timed(model.run, 1, warm=False)[0]))
    our_seconds, peer_seconds = np.median(turns, axis=0)
    for ours, theirs in (
        (traces.release, supply.data.T),
        (traces.spill, spill.data.T),
        (traces.storage_end, storage.data.T),
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-5)
    for share in (1.0, *CURVES.target):
        assert np.isclose(traces.release, share * site.targets[0]).mean() > 0.01, "a zone is hardly tried"
    months = traces.release.size
    detail = f"{months / our_seconds / 1e6:.0f} million months a second against {months / peer_seconds:,.0f}"
    work = "rule curves on 100 runs of 100 years, over pywr"
    return Figure(work, peer_seconds / our_seconds, "×", 300, 1000, detail)


def measure() -> Iterator[Figure]:
    yield _compared()
    gc.collect()  # now, since GLPK aborts if its memory is freed by one of our threads
