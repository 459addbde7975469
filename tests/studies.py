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
