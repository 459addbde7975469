"""The example studies, with changes, for tests. Only the schema checks them, so a test may set any keys."""

from pathlib import Path

import yaml

from reservoir._runs.study import unchecked

ROOT = Path(__file__).parents[1]
CONFIG = ROOT / "config"
SMALL_TARGETS = [11.05, 33.34, 29.91, 23.38, 23.07, 30.52, 22.15, 30, 20, 15.41, 19.07, 8.45]
LARGE_TARGETS = [66.85, 87.15, 83.45, 82.76, 72.07, 101.2, 137.95, 236.4, 432.01, 208.1, 110.96, 74.51]


def settings_of(file, changes=None):
    """An example's settings, with `changes` by dotted key. None removes a key."""
    settings = yaml.safe_load((CONFIG / file).read_text())
    if "record" in settings["inflow"]:
        settings["inflow"]["record"]["path"] = str(CONFIG / settings["inflow"]["record"]["path"])
    for key, value in (changes or {}).items():
        *parents, last = key.split(".")
        section = settings
        for parent in parents:
            section = section.setdefault(parent, {})
        if value is None:
            section.pop(last, None)
        else:
            section[last] = value
    return settings


def sai_buri(changes=None):
    return unchecked(settings_of("config.yaml", changes))


def flat_brook(changes=None):
    return unchecked(settings_of("flat_brook.yaml", changes))


def in_both_units():
    """One study with a key of every dimension, as a metric user and an American one would type it."""
    foot = 0.3048
    us = {"volume": "taf", "length": "ft", "area": "acre", "depth": "in", "flow": "cfs"}

    def typed(mcm, m, km2, mm, m3s):
        def each(size, *values):
            return [value / size for value in values]

        return {
            "name": "Two ways",
            "inflow": {"record": {"path": str(CONFIG / "flat_brook.csv"), "unit": "mcm"}, "first_month": 10},
            "dam": {
                "max_capacity": 200 / mcm,
                "initial_storage": 40 / mcm,
                "dead_storage": 8 / mcm,
                "min_storage": 2 / mcm,
                "flood_reserve": 10 / mcm,
                "max_release": 60 / mcm,
                "evaporation": each(mm, 30, 10, -5, -5, 0, 10, 30, 50, 70, 80, 70, 50),
                "levels": {
                    "storage": each(mcm, 0, 40, 100, 200),
                    "elevation": each(m, 135, 141, 150, 165),
                    "area": each(km2, 6, 6.6, 6.7, 7),
                },
            },
            "plant": {
                "efficiency": 0.85,
                "tailwater": {"flow": each(m3s, 0, 20), "elevation": each(m, 100, 101)},
                "max_flow": 8 / m3s,
            },
            "demands": [{"name": "town", "volume": 3 / mcm, "reliability": 0.9}],
            "reliability": {"dead_storage": 0.9, "flood": 0.8, "firm_energy": 0.9, "carryover": 0.9},
            "economics": {"capacity_cost": 0.02 * mcm, "firm_energy_value": 0.02, "water_value": 0.5 * mcm},
            "operation": {"rule": {"in": "level", "zones": [{"below": 139 / m, "target": 0.8}]}},
            "policies": ["ccp", "markov", "own"],
            "sdp": {"markov": {"storages": 15, "releases": 10, "outcomes": 8, "states": 3}},
            "simulation": {"years": 500, "long_runs": 10, "long_run_years": 10},
            "uncertainty": {"resamples": 2, "years": 200},
            "sweep": {"values": {"dam.initial_storage": each(mcm, 30, 50)}},
        }

    acre = 43560 * foot**2
    return typed(1, 1, 1, 1, 1), {"units": us} | typed(acre * foot / 1e3, foot, acre / 1e6, 25.4, foot**3)
