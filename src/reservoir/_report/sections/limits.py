"""Tables of what holds the fixed schedule where it is, and of what its simplifications cost."""

from reservoir._model.promises import CRITERIA
from reservoir._report.page.document import Cell, Line, Table
from reservoir._report.page.headings import DisplayUnit
from reservoir._report.results import ResultRows
from reservoir._report.verdicts import SIGNS, tone_of
from reservoir._report.wording import asked, capitalised, change, percent, promise_title
from reservoir._util.calendar import MONTHS
from reservoir._util.units import VOLUME
from reservoir._util.wording import NOTHING, STYLES, figure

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


def _bound(results: ResultRows, name: str, value: float) -> str:
    """A reader may type it into the study, so it is rounded towards the side that works."""
    is_most = name.endswith("_max")
    write = STYLES["at_most" if is_most else "at_least"]
    if name in _CHANCE_BOUNDS:
        return f"{write(100 * value)}%"
    return "none works" if is_most and value < 0 else results.units.written(max(value, 0), VOLUME, write)


def _bounds(results: ResultRows) -> Table:
    bounds = {row["name"]: row["value"] for row in results.rows("bounds") if row["value"] is not None}
    rows = [
        [label, _bound(results, name, bounds[name])]
        for name, label in (_VOLUME_BOUNDS | _CHANCE_BOUNDS).items()
        if name in bounds
    ]
    note = (
        "Each holds the other settings as they are, on the largest dam allowed. Past a bound there is no "
        "schedule. Within one there may still be none, since only the exact test compares month with month."
    )
    return Table("Bounds on any fixed schedule", ["Bound", "Value"], rows, note, wide=False)


def _worth(results: ResultRows) -> Table:
    columns = {"capacity": results.headings["capacity"]}
    if results.promises_energy:
        columns["firm_energy"] = results.headings["firm_energy"]
    if results.design["net_benefit"]:
        columns["net_benefit"] = results.headings["net_benefit"]
    if "target" in results.criteria:
        columns["deficit"] = results.volume_a_year.heading("Short of the targets")
    rows = []
    for row in results.rows("worth"):
        side = "larger" if row["change"] > 0 else "smaller"
        step = f"A dam {results.volume.written(abs(row['change']))} {side}"
        if row["setting"] != "capacity":
            before, after = (asked(round(level, 5)) for level in (row["value"] - row["change"], row["value"]))
            step = f"{_LIMITS[row['setting']]}, {before} to {after}"
        cells = [change(heading.unit.convert(row[name])) for name, heading in columns.items()]
        rows.append([step, *(cells if row["feasible"] else ["no design", *cells[1:]])])
    note = "Each row solves the design again, and gives the change."
    title = "What one step either way would change in the fixed schedule"
    return Table(title, ["Step", *columns.values()], rows, note)


def _simplification(results: ResultRows) -> Table:
    columns: dict[str, str] = {}
    if results.promises_energy:
        columns |= {"formula_energy": "Energy as sized (MWh)", "true_energy": "On the true head (MWh)"}
    if any(results.study.dam.evaporation):
        columns["evaporation_allowance"] = results.volume.heading("Evaporation allowed for")
        columns["expected_evaporation"] = results.volume.heading("Evaporation expected")
    months = results.rows("simplification") if columns else []
    rows = [[results.label(row["step"]), *(row[name] for name in columns)] for row in months]
    note = "The simulations use the site's own physics. Energy is that of the dry year which sets the design."
    title = "What the sizing's simplifications cost"
    return Table(title, ["Month", *columns.values()], rows, note, folded=True)


def _regressions(results: ResultRows) -> Table:
    volume, rows = results.volume, list[Line]()
    for row in results.rows("regressions"):
        unit = results.length if row["line"] == "head" else results.currency
        slope = DisplayUnit(factor=unit.factor / volume.factor).figure(row["slope"])
        over = f"{volume.figure(row['low'])} to {volume.figure(row['high'])}"
        tests = (figure(row[name]) for name in ("intercept_t", "slope_t", "r"))
        line = unit.heading(capitalised(row["line"]))
        rows.append([line, over, row["intercept"], slope, *tests, row["largest_error"]])
    headings = ["Line", volume.heading("Over"), "Intercept", "Slope", "t of intercept", "t of slope", "r"]
    headings.append("Largest error")
    note = "The sizing uses the head line. It reads a cost table as it stands."
    return Table("Straight lines fitted to the site's tables", headings, rows, note, folded=True)


def _own_terms(results: ResultRows) -> Table:
    rows: list[Line] = []
    stand_ins = ["target_available"] if "target" in results.criteria else []
    for criterion in [*results.criteria, *stand_ins]:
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
