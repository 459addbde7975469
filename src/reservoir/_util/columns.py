"""The unit of every result column, and the type of those that can be wholly empty."""

import pyarrow as pa

_BY_UNIT = {
    "MCM": """capacity target release deficit planned_release storage storage_start storage_end inflow
        evaporation spill capacity_bound state_above state_up_to branch_inflow lower upper cumulative_release
        mean_inflow sd_inflow evaporation_allowance expected_evaporation fitted outflow
        storage_change storage_p05 storage_p50 storage_p95 rationed_storage""",
    "MCM a month": "yield",
    "MCM a year": "mean_annual_spill",
    "MWh a month": """firm_energy energy potential_energy formula_energy true_energy mean_yearly_firm_energy
        firm_energy_change firm_energy_bound energy_short""",
    "MWh a year": "mean_annual_energy",
    "MW": "mean_power power",
    "the study's currency": "net_benefit net_benefit_change net_benefit_bound",
    "cost saved for each MCM": "water_value",
    "probability": """required simulated low high probability dead_storage_reliability reliability
        time_reliability annual_reliability years_without_shortfall resilience""",
    "share": """target_volume promised_target_volume energy_share promised_energy_share
        target_volume_error energy_share_error drier_target_volume
        volumetric_reliability vulnerability mean_depth worst_depth share exceeded rationed""",
}
UNITS = {name: unit for unit, names in _BY_UNIT.items() for name in names.split()}

_BY_TYPE = {
    pa.string(): """policy criterion reason notes name family statistic quantity requirement lower_requirement
        upper_requirement line setting demand source tightest_criterion note horizon binding
        verdict""",
    pa.int64(): """step year month lower_step upper_step tightest_step points run months restarts resamples
        warm_up_years years_to_fill""",
    pa.bool_(): "feasible chosen meets_requirements settled rough in_doubt",
}
_TYPES = {name: kind for kind, names in _BY_TYPE.items() for name in names.split()}


def typed(table: pa.Table) -> pa.Table:
    """A column keeps its type even when it holds nothing, so that one query serves every study."""
    for place, field in enumerate(table.schema):
        if pa.types.is_null(field.type):  # not by `cast`, whose import would add a third to a short job
            nulls = pa.nulls(len(table), _TYPES.get(field.name, pa.float64()))
            table = table.set_column(place, field.name, nulls)
    return table
