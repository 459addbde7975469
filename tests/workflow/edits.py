"""An edit of every key in the schema, with the rules that it must rerun and no others."""

import csv
import shutil
from typing import Any, NamedTuple

from openpyxl import Workbook
from studies import CONFIG, SMALL_TARGETS
from workflow.harness import tiny

from reservoir._policies import registry

POLICIES = [name for name in registry.POLICIES if name != "own"]  # which only some studies can have
SERVING = ("independent", "restricted", "aggregated", "markov", "standard")
PROGRAMMES = SERVING[:-1]


def each(*stages, policies=POLICIES):
    return frozenset({f"{stage}_{policy}" for stage in stages for policy in policies} | {"compare"})


def solving(*policies):
    judged = {"foresight"} if set(policies) & {*SERVING, "own"} else set()
    return each("solve", "describe", "simulate", "validate", "long_run", "stress", policies=policies) | judged


NOTHING = frozenset()
# Each base fixes its dam in `operation`, so only these two policies follow the design.
DESIGN = solving("ccp", "adaptive") | {"size", "describe_design", "explain_design", "check_design"}
LIFETIME = solving("lifetime")
COSTS = DESIGN | LIFETIME | {"design_interval"}
LIMITS = COSTS | {"bounds"}
PLANT = COSTS | solving(*SERVING)
DAM = PLANT | {"bounds"}
DISTRIBUTION = LIMITS - LIFETIME | {"compare"} | {"fit_distribution", "check_inflows"}
RUNNING = each("simulate", "validate", "long_run", "stress")
GENERATOR = solving(*SERVING, "adaptive", "lifetime") | RUNNING
GENERATOR |= {"fit_generator", "check_inflows"}
RIVER = DISTRIBUTION | GENERATOR | {"storage_yield", "resample_record"}
RECORD = RIVER | {"read_record"}
SWEEP = frozenset({"sweep", "sweep_batch"})

_SERIES = [80 + 9 * (month * month % 17) for month in range(144)]


class Edit(NamedTuple):
    base: str
    value: Any
    reruns: frozenset[str]


def _workbook(file):
    """Twenty-five years of two sites on two sheets, so that each option of a record has a choice to make."""
    rows = list(csv.DictReader(line for line in (CONFIG / "flat_brook.csv").open() if line[0] != "#"))[:300]
    book = Workbook()
    for name, scale in {"First": 1.0, "Second": 1.02}.items():
        sheet = book.create_sheet(name)
        sheet.append(["site", "year", "month", "inflow", "adjusted", "energy"])
        for site, share in {"A": 1.0, "B": 1.03}.items():
            for row in rows:
                flow = float(row["inflow"]) * scale * share
                sheet.append([site, int(row["year"]), int(row["month"]), flow, flow * 1.01, 90 * flow])
    book.save(file)


def bases(folder):
    """Studies that hold every key between them. Their data files are written into `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    _workbook(folder / "gauge.xlsx")
    shutil.copy(folder / "gauge.xlsx", folder / "other.xlsx")
    for name in ("tables.csv", "other.csv"):
        shutil.copy(CONFIG / "sai_buri_grouped.csv", folder / name)
    source = {"path": "gauge.xlsx", "unit": "mcm", "sheet": "First", "column": "inflow", "where": "site=A"}
    record = {"inflow.record": source, "operation": {"capacity": 120, "firm_energy": 300}}
    surveyed = {
        "dam.levels": {"storage": [0, 1000, 2600], "elevation": [30, 46, 70], "area": [0, 60, 110]},
        "plant": {"head": None, "tailwater": 1},
        "economics": {"fixed_cost": 0, "capacity_cost": 0},
        "economics.cost_table": {"capacity": [0, 2500], "cost": [380, 720]},
    }
    rated = {
        "plant.tailwater": {"flow": [0, 200], "elevation": [1, 2]},
        "targets": 0,
        "reliability.target": 0,
        "demands": [{"name": "town", "volume": 10, "reliability": 0.9, "turbined": False}],
    }
    grouped = {"inflow": {"moments": None, "grouped": {"path": "tables.csv", "years": 27}}}
    past = {"path": "gauge.xlsx", "sheet": "First", "where": "site=A", "outflow": "inflow"}
    observed = {"operation.observed": past, "units": {"volume": "taf", "figures_in_metric": True}}
    stored = {"operation.observed": past | {"storage": "adjusted"}}
    for name, top in {"survey.csv": 70, "resurveyed.csv": 72}.items():
        (folder / name).write_text(f"storage,elevation\n0,30\n1000,46\n2600,{top}\n")
    book = Workbook()
    for name, top in {"First": 70, "Second": 71}.items():
        sheet = book.create_sheet(name)
        for row in [("storage", "elevation"), (0, 30), (1000, 46), (2600, top)]:
            sheet.append(row)
    book.save(folder / "survey.xlsx")
    existing = {
        "inflow": {"moments": None, "record": {"series": {"start": "1950-10", "volumes": _SERIES}}},
        "dam": {"max_capacity": None, "capacity": 2000, "levels": {"path": "survey.csv"}},
        "plant": surveyed["plant"],
        "operation": {"capacity": None, "rule": {"top": 55}},
    }
    sheets = {"path": "survey.xlsx", "sheet": "First"}
    return {
        "existing": tiny(existing | {"policies": ["ccp", "standard", "own"]}),
        "workbook": tiny(existing | {"policies": ["ccp", "standard", "own"], "dam.levels": sheets}),
        "observed": tiny(record | observed | {"policies": ["standard"]}, "flat_brook.yaml"),
        "stored": tiny(record | stored | {"policies": ["standard"]}, "flat_brook.yaml"),
        "record": tiny(record | {"policies": ["ccp", "standard"]}, "flat_brook.yaml"),
        "moments": tiny(surveyed | {"policies": ["ccp", "independent"], "targets": SMALL_TARGETS}),
        "rated": tiny(surveyed | rated),
        "grouped": tiny(grouped | {"targets": SMALL_TARGETS}),
        "grids": tiny({"policies": [*PROGRAMMES, "adaptive"]}),
        "swept": tiny({"sweep.values": {"reliability.flood": [0.7, 0.8]}, "sweep.policies": ["standard"]}),
    }


def _edits(base, reruns, section="", **values):
    return {
        f"{section}.{key}".lstrip("."): Edit(base, value, frozenset(reruns)) for key, value in values.items()
    }


_MOMENTS = tiny()["inflow"]["moments"]
_FINER = {"storages": 9, "releases": 6, "outcomes": 4}
_DESCRIBED = each("describe") - {"compare"}
EDITS = {
    **_edits("record", NOTHING, name="Another name"),
    **_edits("record", NOTHING, "economics", currency="euro"),
    **_edits("record", NOTHING, "sdp", memory_limit=3),
    **_edits("record", NOTHING, "inflow", month_correlation=0.4),  # a record has its own
    **_edits(
        "record",
        GENERATOR - {"fit_generator", "check_inflows"}
        | {"check_design", "design_interval", "resample_record"},
        seed=5,
    ),
    **_edits(
        "record",
        RECORD,
        "inflow.record",
        path="other.xlsx",
        unit="taf",
        column="adjusted",
        sheet="Second",
        where="site=B",
    ),
    **_edits(
        "record",
        RECORD,
        "inflow.record",
        date_order="ymd",
        decimal="point",
        starts="1945-01",
        missing="-99",
        duplicates="last",
        utc_offset=1,
    ),
    **_edits(
        "observed", {"observed"}, "operation.observed", path="other.xlsx", sheet="Second", where="site=B"
    ),
    **_edits(
        "observed", {"observed"}, "operation.observed", storage="adjusted", outflow="4", energy="energy"
    ),
    **_edits(
        "observed", {"observed"}, "operation.observed", storage_unit="af", outflow_unit="m3/s", missing="-99"
    ),
    **_edits("observed", {"observed"}, "operation.observed", date_order="ymd", decimal="point", utc_offset=1),
    **_edits("observed", {"observed"}, "operation.observed", starts="1945-01", duplicates="last"),
    **_edits("stored", {"observed"}, "operation.observed", storage_offset=5),
    # The rule tables are written in the study's units.
    **_edits("observed", _DESCRIBED | {"observed"}, "units", volume="af"),
    **_edits("observed", _DESCRIBED, "units", length="ft", area="acre", depth="in", flow="cfs"),
    **_edits("record", _DESCRIBED, "units", figures_in_metric=True),
    **_edits("record", RECORD, "inflow.record", scale=1.1, to="1965-09", **{"from": "1948-10"}),
    **_edits(
        "existing",
        RECORD | solving("own") - {"solve_own", "describe_own"},
        "inflow.record.series",
        start="1951-10",
        volumes=_SERIES[::-1],
    ),
    **_edits("existing", DAM | solving("own") | {"storage_yield"}, "dam", capacity=2100),
    **_edits("existing", DAM | solving("own"), "dam.levels", path="resurveyed.csv"),
    **_edits("workbook", DAM | solving("own"), "dam.levels", sheet="Second"),
    **_edits("existing", NOTHING, "dam.levels", decimal="point"),  # the figures stay as they were
    **_edits("existing", solving("own"), "operation.rule", top=56, zones=[{"below": 40}], **{"in": "level"}),
    **_edits("record", RIVER, "inflow", first_month=11),
    **_edits("record", DISTRIBUTION, "inflow", distribution="gamma"),
    **_edits(
        "moments", RIVER, "inflow.moments", **{key: [1.02 * one for one in _MOMENTS[key]] for key in _MOMENTS}
    ),
    **_edits("grouped", RIVER, "inflow.grouped", path="other.csv", years=30),
    **_edits("record", LIMITS | {"storage_yield"}, "dam", max_capacity=210),
    **_edits("record", DAM | {"storage_yield"}, targets=3),
    **_edits("moments", DAM, "dam", initial_storage=700, dead_storage=130, flood_reserve=110, min_storage=20),
    **_edits("moments", DAM, "dam", max_release=900, evaporation=20),
    **_edits("moments", GENERATOR, "inflow", year_correlation=0.3),
    **_edits(
        "moments", DAM, "dam.levels", storage=[0, 1100, 2600], elevation=[30, 47, 70], area=[0, 55, 110]
    ),
    **_edits("moments", PLANT, "plant", efficiency=0.8, tailwater=2, max_flow=200, max_power=60),
    **_edits("record", PLANT, "plant.head", intercept=36, slope=0.14),
    **_edits(
        "moments",
        LIMITS,
        "reliability",
        dead_storage=0.85,
        flood=0.75,
        target=0.75,
        firm_energy=0.85,
    ),
    **_edits("moments", LIMITS - LIFETIME | {"compare"}, "reliability", carryover=0.9),
    **_edits("grids", LIFETIME, "lifetime", target_volume=0.9, energy_share=0.9, deepest_cut=0.4, zones=1),
    **_edits("record", COSTS, "economics", fixed_cost=4, capacity_cost=0.05, firm_energy_value=0.03),
    **_edits("moments", COSTS, "economics.cost_table", capacity=[0, 2400], cost=[380, 900]),
    **_edits("record", LIFETIME, "economics", surplus_energy_value=0.01, water_value=0.1),
    **_edits(
        "moments", solving(*SERVING, "adaptive", "lifetime") | RUNNING, "operation", release="responsive"
    ),
    **_edits("rated", PLANT, "plant.tailwater", flow=[0, 150], elevation=[1, 3]),
    **_edits("rated", DAM, demands=[{"name": "town", "volume": 12}]),
    **_edits("record", DESIGN, "ccp", method="thesis"),
    **_edits("moments", solving(*SERVING), "operation", capacity=1900, firm_energy=3500),
    **_edits("moments", {"compare", "foresight"}, policies=["independent"]),
    **_edits(
        "grids", solving("independent"), "sdp.independent", **_FINER, outcome_method="uniform", spread=2
    ),
    **_edits(
        "grids",
        solving("restricted"),
        "sdp.restricted",
        **_FINER,
        states=3,
        outcome_method="independent_cumulative",
    ),
    **_edits("grids", solving("aggregated"), "sdp.aggregated", **_FINER, stages=3),
    **_edits("grids", solving("markov"), "sdp.markov", **_FINER, states=3),
    **_edits("grids", solving("markov"), "sdp.markov", signal="wetness", wetness_states=4),
    **_edits("grids", solving("adaptive"), "sdp.adaptive", **_FINER, states=3),
    **_edits("grids", solving("adaptive"), "adaptive", capacity=1800, target_volume=0.9),
    **{
        f"sdp.penalties.{kind}.{key}": Edit("moments", value, solving(*PROGRAMMES))
        for kind in ("target", "firm_energy", "flood", "carryover", "carryover_excess", "dead_storage")
        for key, value in {"weight": 7, "exponent": 2}.items()
    },
    **_edits("moments", solving(*PROGRAMMES), "sdp", energy_reward=2),
    **_edits(
        "record",
        each("simulate", "validate") | {"check_design", "long_run_lifetime", "stress_lifetime"},
        "simulation",
        years=300,
    ),
    **_edits("moments", each("simulate", "validate"), "simulation", shard_years=100),
    **_edits(
        "record",
        each("long_run") | {"foresight", "stress_lifetime"},
        "simulation",
        long_runs=11,
        long_run_years=11,
    ),
    **_edits("record", each("stress") | {"resample_record", "design_interval"}, "uncertainty", resamples=3),
    **_edits("record", each("stress"), "uncertainty", years=120),
    **_edits("swept", SWEEP, "sweep", values={"reliability.flood": [0.7, 0.75]}, policies=["ccp"], years=150),
}
