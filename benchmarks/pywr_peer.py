"""The simulator beside pywr: the standard policy of a water-supply reservoir, inflows given, traces kept."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pywr.core import Input, Model, Output, Scenario, Storage
from pywr.parameters import ArrayIndexedParameter, ArrayIndexedScenarioParameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder

from benchmarks.timing import Figure, sai_buri, timed
from reservoir._inflows.generators.generator import Stream
from reservoir._model.rule import fixed_schedule
from reservoir._model.simulator import simulate
from reservoir._model.site import Site, site_of
from reservoir._runs.models import Models
from reservoir._util.arrays import Floats

CAPACITY, RUNS, YEARS = 700.0, 2000, 50
_START = pd.Timestamp("2001-01-01")


def _peer(site: Site, inflow: Floats) -> tuple[Model, list[Any]]:
    """Each of pywr's days stands for a month, so its flows a day are our volumes a month."""
    model = Model(start=_START, end=_START + pd.Timedelta(days=12 * YEARS - 1), timestep=1)
    scenario = Scenario(model, "runs", size=RUNS)
    flow = ArrayIndexedScenarioParameter(model, scenario, np.ascontiguousarray(inflow.T))
    river = Input(model, "river", min_flow=flow, max_flow=flow)
    lake = Storage(model, "lake", max_volume=CAPACITY, initial_volume=site.initial_storage, cost=-1)
    demand = ArrayIndexedParameter(model, np.tile(site.targets, YEARS))
    supply, spill = Output(model, "supply", max_flow=demand, cost=-10), Output(model, "spill", cost=1)
    river.connect(lake)
    lake.connect(supply)
    lake.connect(spill)
    flows = [NumpyArrayNodeRecorder(model, node) for node in (supply, spill)]
    return model, [*flows, NumpyArrayStorageRecorder(model, lake)]


def measure() -> Iterator[Figure]:
    study = sai_buri({"plant": None, "operation": {"firm_energy": None}})
    site, runs = site_of(study), Models(study).generator.runs(study.seed, Stream.LONG_RUN, RUNS, YEARS)
    rule = fixed_schedule(CAPACITY, 0.0, site.targets)
    our_seconds, traces = timed(lambda: simulate(site, rule, runs.previous, runs.inflow), 15)
    model, (supply, spill, storage) = _peer(site, runs.inflow.reshape(RUNS, -1))
    model.setup()
    peer_seconds, _ = timed(model.run, 1, warm=False)
    for ours, theirs in (
        (traces.release, supply.data.T),
        (traces.spill, spill.data.T),
        (traces.storage_end, storage.data.T),
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-5)
    months = traces.release.size
    detail = f"{months / our_seconds / 1e6:.0f} million months a second against {months / peer_seconds:,.0f}"
    yield Figure("simulation, over pywr", peer_seconds / our_seconds, "×", 200, 1000, detail)
