"""Three months of a dam's log, written in many ways."""

import numpy as np
import pytest

import reservoir
from reservoir._records.observed_file import read_observed
from reservoir._study.observed_schema import ObservedSource
from reservoir._study.schema import Dam
from reservoir._util.errors import InputError, InputWarning
from reservoir._util.units import METRIC

DAYS = np.array([31, 29, 31])
TAF, CFS = 1.23348183755, 0.3048**3 * 0.0864 * DAYS


def log(head, cells="2", foot=""):
    return f"{head}\n" + "".join(f"2000-{month:02},{cells}\n" for month in (1, 2, 3)) + foot


@pytest.fixture
def read(saved):
    return lambda text, dam=None, **keys: read_observed(
        ObservedSource(path=str(saved(text)), **keys), METRIC, dam
    )


@pytest.mark.parametrize(
    ("key", "heading", "size"),
    [
        ("storage", "Lake Heron storage", 1),
        ("storage", "EOM storage (observed)", 1),
        *[("storage", name, 1) for name in ("storage_fol", "Storage ORO", "Ft Peck storage", "Cum. volume")],
        *[("outflow", name, 1) for name in ("Release d/s", "Release M&I", "Outflow (incl. spill)")],
        ("storage", "Volume (milioni di m3)", 1),
        ("storage", "storageAF", TAF / 1000),
        ("storage", "storagetaf", TAF),
        ("storage", "Storage a.f.", TAF / 1000),
        ("storage", "蓄水量(亿m³)", 100),
        ("outflow", "Outflow c.f.s.", CFS),
        ("outflow", "ReleaseCFS", CFS),
        ("outflow", "Debi (m3/sn)", 0.0864 * DAYS),
        ("outflow", "Salida (hm³/año)", DAYS / 365.25),
        ("outflow", "Release MCM p.a.", DAYS / 365.25),
        ("outflow", "Release af/day", TAF / 1000 * DAYS),
        ("outflow", "Akım (m³/sn)", 0.0864 * DAYS),
        ("energy", "energy_GWh_yr", 1e3 * DAYS / 365.25),
        ("energy", "Energy (GWh a-1)", 1e3 * DAYS / 365.25),
        ("energy", "energy", 1),
        ("energy", "Mill Dam (GWh)", 1e3),
        ("energy", "energy TWh", 1e6),
        ("energy", "generationGWh", 1e3),
        ("energy", "Energy (million kWh)", 1e3),
        ("energy", "发电量(万千瓦时)", 10),
        ("energy", "Geração (MWmed)", 24 * DAYS),
        ("energy", "Energy (GWh/year)", 1e3 * DAYS / 365.25),
        ("energy", "Energy GWh per annum", 1e3 * DAYS / 365.25),
        ("energy", "Energy (MWh/d)", DAYS),
    ],
)
def test_the_unit_of_a_heading(read, key, heading, size):
    np.testing.assert_allclose(
        read(log(f"date,level,{heading}", "1.5,2"), **{key: heading}).values[key], 2 * size
    )


@pytest.mark.parametrize(
    "text",
    [
        log("Date,Storage,Unit,Release,Unit", "2,TAF,2,cfs"),
        log("Date,Storage,Unit,Release (cfs)", "2,TAF,2"),
        log("Date,Release (cfs),Unit,Storage", "2,TAF,2"),
        log("Date,Unit,Storage,Unit,Release", "TAF,2,cfs,2"),
        log("Date,Storage,Release,release_unit,storage_unit", "2,2,cfs,TAF"),
        log("Date,Storage,Release", "2,2", "Storage in TAF and release in cfs\n"),
        log("Storage, TAF; flows, cfs\nDate,Storage,Release", "2,2"),
        log("Date,Storage,Release\n,TAF,cfs", "2,2"),
    ],
)
def test_each_column_gets_its_own_unit(read, text):
    values = read(text, storage="Storage", outflow="Release").values
    np.testing.assert_allclose([values["storage"], values["outflow"]], [[2 * TAF] * 3, 2 * CFS])


@pytest.mark.parametrize(
    ("text", "key", "cause"),
    [
        (log("date,Storage_MG"), "storage", "set `storage_unit`"),
        *[
            (log(f"date,Storage {unit}"), "storage", "not understood")
            for unit in ("kL", "Mcf", "BG", "mcube")
        ],
        (log("date,Storage", foot="Figures are million gallons"), "storage", "not understood"),
        (log("date,Storage", foot="Unit: tankers"), "storage", "not understood"),
        (log("date,Volume útil (%)"), "storage", "a share"),
        (log("date,Storage (cfs)"), "storage", "is a flow"),
        (log("date,Outflow gpm"), "outflow", "set `outflow_unit`"),
        (log("date,Outflow (m3/vrk)"), "outflow", "not understood"),
        (log("date,Outflow", foot="Units: af, cfs"), "outflow", "several units"),
        (log("date,Outflow,Unit", "2,MG"), "outflow", "not understood"),
        (log("date,Value,Unit", "2,ft"), "storage", "not understood"),
        (log("date,energy (MU)"), "energy", "not understood"),
        (log("date,energy GJ"), "energy", "not understood"),
        (log("date,Annual energy (GWh)"), "energy", "year"),
        (log("date,energy,level", ",1"), "energy", "is empty; check `energy`"),
        (log("date;energy").replace(",2", ";1,234"), "energy", r"set `decimal` \(point\|comma\)$"),
        (
            "date,q (MCM/month)\n" + "".join(f"2000-01-{day:02},2\n" for day in range(1, 32)),
            "outflow",
            "daily values",
        ),
    ],
)
def test_a_doubtful_column_is_refused(read, text, key, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **{key: "2"})


def test_outflows_are_added_up_each_in_its_unit(read):
    past = read(log("Date,Turbine (cfs),Spill (TAF),Canal", "2,3,4"), outflow=["Turbine", "Spill", 4])
    np.testing.assert_allclose(past.values["outflow"], 2 * CFS + 3 * TAF + 4)
    assert any("only some columns of `outflow` state a unit" in note for note in past.notes)


def test_a_gap_in_one_outflow_is_no_zero_and_brings_a_warning(saved):
    path = saved(log("Date,Turbine,Spill", "2,3") + "2000-04,2,\n")
    with pytest.warns(InputWarning, match="outflow of 2000-04 was left out"):
        reservoir.example("flat_brook").replace({"operation.observed": {"path": path, "outflow": [2, 3]}})


@pytest.mark.parametrize(
    "heading", ["Live storage", "Net storage", "ActiveStorage", "Volume útil (hm3)", "有效库容"]
)
def test_live_storage_is_made_gross(read, heading):
    def storage(dead, lowest, **keys):
        dam = Dam(capacity=100, initial_storage=50, dead_storage=dead, min_storage=lowest)
        return read(log(f"date,{heading}"), dam, storage=heading, **keys).values["storage"][0]

    assert (storage(0, 0), storage(20, 20), storage(20, 5, storage_offset=5)) == (2, 22, 7)
    with pytest.raises(InputError, match="set `storage_offset`"):
        storage(20, 5)


def test_a_title_may_say_that_the_storage_is_live(read):
    dam = Dam(capacity=100, initial_storage=50, dead_storage=20, min_storage=20)
    assert read(log("Live storage (MCM)\ndate,Heron"), dam, storage="Heron").values["storage"][0] == 22
    assert read(log("Live storage 80 MCM\ndate,Heron"), dam, storage="Heron").values["storage"][0] == 2
