"""Every policy's results side by side, held against what the study requires."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow as pa

from reservoir._evaluation.database import Database
from reservoir._model.promises import CRITERIA
from reservoir._model.site import TOLERANCE, valuation_of
from reservoir._util.columns import typed
from reservoir._util.rows import Row, columns_of

if TYPE_CHECKING:
    from reservoir._study.schema import Settings

_SUMMARY_COLUMNS = """position policy capacity firm_energy net_benefit mean_annual_energy target_volume
    promised_target_volume years_without_shortfall mean_yearly_firm_energy mean_annual_spill reason notes"""
# These are held against the reliability that they stand in for, but promise nothing themselves.
_STAND_INS = {"target_available": "target", "potential_energy": "firm_energy"}


def stacked(tables: dict[str, pa.Table]) -> pa.Table:
    """One table from one for each policy."""
    return pa.concat_tables(
        [
            table.add_column(0, "policy", pa.array([name] * len(table), pa.string()))
            for name, table in tables.items()
        ],
        promote_options="permissive",
    )


def with_required(study: Settings, table: pa.Table) -> pa.Table:
    """Puts `required` beside each row's `criterion`."""
    asked = {name: getattr(study.reliability, name) for name in CRITERIA}
    required = [asked.get(_STAND_INS.get(name, name)) for name in table["criterion"].to_pylist()]
    after = max(table.schema.get_field_index(name) for name in ("criterion", "step"))
    return table.add_column(after + 1, "required", pa.array(required, pa.float64()))


def comparison_table(study: Settings, summaries: list[Row], reliability: pa.Table) -> pa.Table:
    valuation = valuation_of(study)
    rows = [
        {**summary, "position": position, "notes": " ".join(summary["notes"])}
        for position, summary in enumerate(summaries)
    ]
    for row in rows:
        if not row["reason"]:
            row["net_benefit"] = float(valuation.net_benefit(row["capacity"], row["firm_energy"]))
    database = Database(summary=typed(pa.table(columns_of(rows, _SUMMARY_COLUMNS))), reliability=reliability)
    return database.query("comparison", criteria=list(CRITERIA), tolerance=TOLERANCE)


def first_failures(stress: pa.Table) -> pa.Table:
    return Database(stress=stress).query("first_failures")
