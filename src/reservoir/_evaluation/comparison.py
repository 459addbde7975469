"""Every policy's results side by side, held against what the study requires."""

from collections.abc import Collection, Iterator, Mapping
from itertools import product

import numpy as np
import pyarrow as pa

from reservoir._evaluation.database import Database
from reservoir._evaluation.validation import STAND_INS
from reservoir._model.promises import SHARES, WORST_COLUMNS, criterion_named, fallible_criteria, required_of
from reservoir._model.site import TOLERANCE, full_valuation_of, site_of, targets_of
from reservoir._study.hints import Settings
from reservoir._util.columns import typed
from reservoir._util.findings import packed
from reservoir._util.rows import Row, columns_of, table_of

_SUMMARY_COLUMNS = """position policy capacity firm_energy net_benefit mean_annual_energy target_volume
    promised_target_volume years_without_shortfall mean_yearly_firm_energy mean_annual_spill horizon
    energy_share promised_energy_share target_volume_error energy_share_error reason notes"""


def stacked(tables: dict[str, pa.Table]) -> pa.Table:
    """One table from one for each policy."""
    parts = [
        table.add_column(0, "policy", pa.array([name] * len(table), pa.string()))
        for name, table in tables.items()
    ]
    return pa.concat_tables(parts, promote_options="permissive")


def with_required(
    study: Settings, table: pa.Table, contracts: Mapping[str, float | None], lifelong: Collection[str] = ()
) -> pa.Table:
    """Puts `required` beside each row's `criterion`. `contracts` holds each policy's firm energy.

    A promise that cannot fail is not a promise kept. One that asks nothing of the site, such as a flood
    reserve of zero, is `required` of no year. A policy with no contract has no rows on firm energy at all,
    as at a site with no plant. The `lifelong` policies are asked nothing of the year's end, which only stands
    in for the years to come.
    """
    fallible = fallible_criteria(site_of(study))
    asked = {name: level if name in fallible else 0.0 for name, level in required_of(study).items()}
    judged, required = [], []
    for policy, name in zip(table["policy"].to_pylist(), table["criterion"].to_pylist(), strict=True):
        criterion = criterion_named(name)
        judged.append(bool(contracts[policy]) or not criterion.needs_contract)
        waived = criterion.year_end_only and policy in lifelong
        required.append(0.0 if waived else asked.get(STAND_INS.get(name, name)))
    after = max(table.schema.get_field_index(name) for name in ("criterion", "step"))
    table = table.add_column(after + 1, "required", pa.array(required, pa.float64()))
    return table.filter(pa.array(judged, pa.bool_()))


def on_own_horizons(one_year: pa.Table, long_run: pa.Table, lifelong: Collection[str]) -> pa.Table:
    """Each policy's reliabilities over the horizon that its promises are made for."""
    parts = []
    for table, is_long in ((one_year, False), (long_run, True)):
        chosen = [(policy in lifelong) == is_long for policy in table["policy"].to_pylist()]
        parts.append(table.filter(pa.array(chosen, pa.bool_())).select(long_run.column_names))
    return pa.concat_tables(parts, promote_options="permissive")


def _shares(summaries: list[Row]) -> Iterator[tuple[str, str, float, float, float]]:
    """Those that each policy promises, as rows of reliability."""
    for summary, name in product(summaries, SHARES):
        required, share = summary.get(f"promised_{name}"), summary.get(name)
        if required and share is not None:
            high = share + summary.get(f"{name}_error", 0.0)
            yield summary["policy"], name, required, share, high


def comparison_table(study: Settings, summaries: list[Row], reliability: pa.Table) -> pa.Table:
    """`reason` and `notes` hold packed findings."""
    valuation, mean_target = full_valuation_of(study), float(targets_of(study).mean())
    rows = [
        {
            **summary,
            "position": position,
            "reason": packed(summary["reason"]),
            "notes": packed(summary["notes"]),
        }
        for position, summary in enumerate(summaries)
    ]
    has_net_benefit = not (study.dam.capacity and valuation.is_blank)
    for row in rows:
        if has_net_benefit and not row["reason"]:
            row["net_benefit"] = float(valuation.net_benefit(row["capacity"], row["firm_energy"]))
            row["net_benefit"] += valuation.operating_benefit(
                np.array(row["surplus_energy"]), row["target_volume"] * mean_target
            )
    by_policy = {row["policy"]: row for row in rows}
    for month in reliability.to_pylist():
        row, worst = by_policy[month["policy"]], f"worst_{month['criterion']}"
        row[worst] = min(row.get(worst, 1.0), month["simulated"])
    columns = " ".join([_SUMMARY_COLUMNS, *WORST_COLUMNS])
    database = Database(
        summary=typed(pa.table(columns_of(rows, columns))),
        reliability=reliability,
        shares=typed(pa.table(table_of("policy criterion required simulated high", _shares(rows)))),
    )
    return database.query("comparison", criteria=list(required_of(study)), tolerance=TOLERANCE)


def first_failures(stress: pa.Table) -> pa.Table:
    return Database(stress=stress).query("first_failures")
