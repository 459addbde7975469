"""Tables of what holds the fixed schedule where it is, and of what its simplifications cost."""

from reservoir._model.promises import CRITERIA
from reservoir._report.page.document import Cell, Table
from reservoir._report.results import ResultRows
from reservoir._report.verdicts import SIGNS, tone_of
from reservoir._report.wording import (
    NOTHING,
    asked,
    capitalised,
    change,
    figure,
    percent,
    promise_title,
)
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row
from reservoir._util.units import LENGTH, VOLUME

_LIMITS = {name: criterion.title for name, criterion in CRITERIA.items()} | {
    "target": "Target in store",
    "target_priority": "Nothing beyond the target",
    "max_release": "Outlet limit",
    "max_flow": "Turbine flow",
    "max_power": "Installed power",
    "max_capacity": "Largest dam allowed",
    "initial_storage": "Room for the starting storage",
}
_VOLUME_BOUNDS = {
    "exact_capacity_min": "Least capacity, by the exact test",
    "capacity_min": "Least capacity, month by month",
    "initial_storage_min": "Least starting storage",
    "initial_storage_max": "Most starting storage",
}
_CHANCE_BOUNDS = {
    "exact_alpha_max": "Highest dead-storage reliability, by the exact test",
    "alpha_max": "Highest dead-storage reliability, month by month",
    "theta_max": "Highest reliability of the target in store",
}


def _binding(results: ResultRows) -> Table:
    steps: dict[str, list[str]] = {}
    for row in results.rows("binding"):
        steps.setdefault(row["requirement"], []).extend([results.month(row["step"])] if row["step"] else [])
    rows = [
        [_LIMITS[name], "every month" if len(labels) == MONTHS else ", ".join(labels) or NOTHING]
        for name, labels in steps.items()
    ]
    note = "The schedule meets these with nothing to spare."
    return Table("What binds the fixed schedule", ["Limit", "When"], rows, note, words=2, wide=False)


def _bound(name: str, value: float) -> str:
    if name in _CHANCE_BOUNDS:
        return percent(value)
    return "none works" if value < 0 and name.endswith("_max") else f"{figure(max(value, 0))} MCM"


def _bounds(results: ResultRows) -> Table:
    bounds = {row["name"]: row["value"] for row in results.rows("bounds") if row["value"] is not None}
    rows = [
        [label, _bound(name, bounds[name])]
        for name, label in (_VOLUME_BOUNDS | _CHANCE_BOUNDS).items()
        if name in bounds
    ]
    note = (
        "Each holds the other settings as they are, on the largest dam allowed. Past a bound there is no "
        "schedule. Within one there may still be none, since only the exact test compares month with month."
    )
    return Table("Bounds on any fixed schedule", ["Bound", "Value"], rows, note, wide=False)


def _worth(results: ResultRows) -> Table:
    columns = {"capacity": "Capacity (MCM)"}
    if results.promises_energy:
        columns["firm_energy"] = "Firm energy (MWh a month)"
    if results.design["net_benefit"]:
        columns["net_benefit"] = f"Net benefit ({results.study.economics.currency})"
    if "target" in results.criteria:
        columns["deficit"] = "Short of the targets (MCM a year)"
    rows = []
    for row in results.rows("worth"):
        step = f"A dam 1 MCM {'larger' if row['change'] > 0 else 'smaller'}"
        if row["setting"] != "capacity":
            before, after = (asked(round(level, 5)) for level in (row["value"] - row["change"], row["value"]))
            step = f"{_LIMITS[row['setting']]}, {before} to {after}"
        cells = [change(row[name]) for name in columns]
        rows.append([step, *(cells if row["feasible"] else ["no design", *cells[1:]])])
    note = "Each row solves the design again, and gives the change."
    return Table(
        "What one step either way would change in the fixed schedule", ["Step", *columns.values()], rows, note
    )


def _simplification(results: ResultRows) -> Table:
    columns: dict[str, str] = {}
    if results.promises_energy:
        columns |= {"formula_energy": "Energy as sized (MWh)", "true_energy": "On the true head (MWh)"}
    if any(results.study.dam.evaporation):
        columns |= {
            "evaporation_allowance": "Evaporation allowed for (MCM)",
            "expected_evaporation": "Evaporation expected (MCM)",
        }
    rows = [
        [results.label(row["step"]), *(figure(row[name]) for name in columns)]
        for row in results.rows("simplification")
        if columns
    ]
    note = "The simulations use the site's own physics. Energy is that of the dry year which sets the design."
    return Table(
        "What the sizing's simplifications cost", ["Month", *columns.values()], rows, note, folded=True
    )


def _regressions(results: ResultRows) -> Table:
    shown = results.shown.units
    units = {"head": shown.label(LENGTH), "cost": results.study.economics.currency}

    def figures(row: Row) -> list[float | None]:
        """Each is in a unit of its own, which no heading could name."""
        height = shown.size(LENGTH) if row["line"] == "head" else 1
        sizes = {"intercept": height, "slope": height / shown.size(VOLUME), "largest_error": height}
        names = ("intercept", "slope", "intercept_t", "slope_t", "r", "largest_error")
        return [row[name] and row[name] / sizes.get(name, 1) for name in names]

    rows = [
        [
            f"{capitalised(row['line'])} ({units[row['line']]})",
            f"{figure(row['low'])} to {figure(row['high'])}",
            *map(figure, figures(row)),
        ]
        for row in results.rows("regressions")
    ]
    headings = [
        "Line",
        "Over (MCM)",
        "Intercept",
        "Slope",
        "t of intercept",
        "t of slope",
        "r",
        "Largest error",
    ]
    note = "The sizing uses the head line. It reads a cost table as it stands."
    return Table("Straight lines fitted to the site's tables", headings, rows, note, folded=True)


def _own_terms(results: ResultRows) -> Table:
    rows: list[list[str | Cell]] = []
    for criterion in [*results.criteria, *["target_available"] * ("target" in results.criteria)]:
        if checks := results.rows("linear_check", criterion=criterion):
            row = min(checks, key=lambda row: row["simulated"])
            reached = Cell(percent(row["simulated"], row["required"]), tone=tone_of(row))
            rows.append([promise_title(criterion), asked(round(row["required"], 6)), reached])
    note = f"With fitted inflows and no spill, as the sizing assumes. It tests the arithmetic only. {SIGNS}"
    headings = ["Promise", "Sized for", "Worst month"]
    return Table("The fixed schedule checked on its own terms", headings, rows, note, folded=True)


def limit_tables(results: ResultRows) -> list[Table]:
    tables = (_binding, _bounds, _worth, _simplification, _regressions, _own_terms)
    return [table(results) for table in tables]
