"""The results at each point of a batch. A row depends on its own point alone, never on its neighbours."""

import json
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import pyarrow as pa

from reservoir._model.promises import WORST_COLUMNS
from reservoir._runs.checks import CHECKS, moments_within_reach, validate
from reservoir._runs.models import Models
from reservoir._runs.sweep.changes import Values, points_of
from reservoir._runs.sweep.uses import SIZING, keys_for_files, keys_of, part_used
from reservoir._solvers.ccp.design import Sizing
from reservoir._study.keys import changed, leaves
from reservoir._study.view import merged
from reservoir._util.errors import InputError
from reservoir._util.findings import finding, packed
from reservoir._util.rows import Row

_FIGURES = ("capacity", "firm_energy", "net_benefit", "dead_storage_reliability")
_SIMULATED = (*WORST_COLUMNS, "target_volume", "mean_annual_energy")
SCHEMA = pa.schema(
    {
        "point": pa.int64(),
        "settings": pa.string(),
        "policy": pa.string(),
        "feasible": pa.bool_(),
        "reason": pa.string(),
        **dict.fromkeys((*_FIGURES, *_SIMULATED), pa.float64()),
        **dict.fromkeys(("promised_target_volume", "promised_energy_share"), pa.float64()),
        "meets_requirements": pa.bool_(),
        "horizon": pa.string(),
        "notes": pa.string(),
        "verdict": pa.string(),
    }
)
# Stand-ins for keys that a row does not read, chosen so that they clash with nothing.
_UNREAD = {"name": "sweep", "policies": ["ccp"], "reliability": {}}
# A sizing is not told the correlation, on which this check turns. A row that fits a generator makes it then.
_CHECKS = [check for check in CHECKS if check is not moments_within_reach]


def _text(settings: Mapping[str, Any], keys: Collection[str]) -> str:
    return json.dumps(part_used(settings, keys), sort_keys=True)


class _PointModels(Models):
    """Takes the design over from an earlier point, if the keys behind it are the same."""

    def __init__(self, settings: Mapping[str, Any], designs: dict[str, Sizing]) -> None:
        super().__init__(validate(merged(merged({}, _UNREAD), settings), _CHECKS))
        self._sizing, self._designs = _text(settings, SIZING), designs

    @cached_property
    def design(self) -> Sizing:
        if self._sizing not in self._designs:
            self._designs[self._sizing] = super().design
        return self._designs[self._sizing]


def _sized(models: Models) -> Row:
    design = models.design
    figures = {name: getattr(design, name) for name in ("feasible", *_FIGURES)}
    return {**figures, "reason": packed(design.reason), "notes": packed(design.notes)}


def _simulated(models: Models, policy: str, years: int) -> Row:
    from reservoir._runs.sweep.outcome import outcome_of

    return outcome_of(models.study, models.policy(policy), models.generator, years)


def batch_table(
    base: Mapping[str, Any], values: Values, first: int, policies: Sequence[str], years: int
) -> pa.Table:
    """`base` is by dotted key. Every point has a row for `ccp`, which is simulated only if it is listed.

    `reason` and `notes` hold packed findings.
    """
    nested = merged({}, base)
    designs: dict[str, Sizing] = {}
    known: dict[tuple[str, str], Row] = {}

    def result(settings: Mapping[str, Any], policy: str | None) -> Row:
        keys = (*(keys_of(policy) if policy else SIZING), *keys_for_files(settings))
        name = policy or "", _text(settings, keys)
        if name not in known:
            try:
                models = _PointModels(part_used(settings, keys), designs)
                known[name] = _simulated(models, policy, years) if policy else _sized(models)
            except InputError as error:
                reason = packed(finding("unusable_settings", problems=error.problems))
                known[name] = {"feasible": False, "reason": reason, "notes": ""}
        return known[name]

    rows = []
    for number, point in enumerate(points_of(values), start=first):
        settings = leaves(changed(nested, leaves(point)))
        results = {"ccp": result(settings, None)}
        for policy in policies:
            if policy != "ccp":
                results[policy] = result(settings, policy)
            elif results["ccp"]["feasible"]:
                run = result(settings, policy)
                # Only a simulation can add the worth of water and surplus energy, as on the other rows.
                sized = results["ccp"] | {"net_benefit": run.get("net_benefit")}
                results["ccp"] = run | sized if run["feasible"] else run
        label = {"point": number, "settings": json.dumps(point, ensure_ascii=False)}
        rows += [{**row, **label, "policy": policy} for policy, row in results.items()]
    return pa.Table.from_pylist(rows, SCHEMA)
