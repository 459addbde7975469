"""The figures of chapters 2 and 3."""

from collections.abc import Iterator
from itertools import pairwise

from reservoir._report.page.document import Block, Section, Table
from reservoir._reproduction.cases import ALPHA_FLOOR
from reservoir._reproduction.charts import histogram, lines
from reservoir._reproduction.published import CAPTION_STORAGE, HIGH_STORAGE, LOW_STORAGE, RELIABILITY
from reservoir._reproduction.simulated import SYNTHETIC, THESIS_DRAWS
from reservoir._reproduction.stated_sizing import targets_name
from reservoir._reproduction.tables import Tables, only
from reservoir._reproduction.verdicts import if_shown
from reservoir._util.rows import Row, where


def _by_targets(rows: list[Row]) -> list[Row]:
    return [{**row, "series": targets_name(row["targets"])} for row in rows]


def _first_experiment(tables: Tables) -> Iterator[Block]:
    names = {"formula_energy": "credited by 2.41", "true_energy": "reached in 90% of simulated years"}
    energy = [
        {
            **row,
            "series": label,
            "energy": row[name],
            "case": f"S₀ = {row['initial_storage']:g}, {targets_name(row['targets'])}",
        }
        for row in sorted(tables["energy"], key=lambda row: (-row["initial_storage"], row["targets"]))
        for name, label in names.items()
    ]
    low_start = where(tables["energy"], initial_storage=LOW_STORAGE)
    note = "On synthetic years." + if_shown(
        any(row["true_energy"] < 0.9 * row["formula_energy"] for row in low_start),
        f" They part at S₀ = {LOW_STORAGE}, where the lake often falls under the dead storage.",
    )
    title = "Figure 2.3: approximate and exact energy"
    yield lines(title, energy, "step", "energy", note, choose=["case"], nested=True, scale={"zero": True})
    title, profiles = f"Best net benefit at each α, S₀ = {LOW_STORAGE}", _by_targets(tables["alpha_profiles"])
    note = "Not in the thesis, whose optima are 0.60, 0.68 and 0.88."
    yield lines(title, profiles, "dead_storage_reliability", "net_benefit", note)
    for title, storage, criterion in (
        ("Figure 3.1: firm energy", LOW_STORAGE, "firm_energy"),
        ("Figure 3.2: dead storage", LOW_STORAGE, "dead_storage"),
        ("Figure 3.3 as in the text: firm energy", HIGH_STORAGE, "firm_energy"),
        ("Figure 3.3 as in its caption: firm energy", CAPTION_STORAGE, "firm_energy"),
    ):
        rows = _by_targets(where(tables["design_reliability"], initial_storage=storage, criterion=criterion))
        asked = RELIABILITY["firm_energy"] if criterion == "firm_energy" else None
        title, nested = f"{title}, S₀ = {storage:g}", storage != LOW_STORAGE
        yield lines(title, rows, "step", "simulated", choose=["inflows"], required=asked, nested=nested)
    figures = {
        "capacity": ",.1f",
        "dead_storage_reliability": ".4f",
        "firm_energy": ",.1f",
        "net_benefit": ",.1f",
    }
    yield Table(
        "The designs behind these figures",
        ["S₀, MCM", "Targets", "Capacity, MCM", "α", "Firm energy, MWh a month", "Net benefit, million baht"],
        [
            [f"{row['initial_storage']:g}", row["targets"]]
            + [format(row[name], spec) if row["feasible"] else "infeasible" for name, spec in figures.items()]
            for row in tables["designs"]
        ],
        "The thesis's text gives no capacity, firm energy or net benefit.",
        words=2,
        folded=True,
    )


def _sensitivity(tables: Tables) -> Iterator[Block]:
    top = max(row["firm_energy"] or 0 for row in tables["sensitivity"])
    cases = [(level, targets) for level in ("low", "high") for targets in ("small", "medium")]
    for number, (level, targets) in enumerate(cases, start=4):
        rows = where(tables["sensitivity"], level=level, targets=targets)
        rows = [{**row, "series": f"S₀ = {row['initial_storage']:g}"} for row in rows]
        note = "β = θ = 0.65, γ = 0.85." if level == "low" else "β = θ = γ = 0.95."
        if missing := len(where(rows, feasible=False)):
            note += f" {missing} infeasible points are left out."
        title = f"Figure 3.{number}: {targets} targets, {level} reliabilities"
        yield lines(
            title, rows, "carryover", "firm_energy", note, ordered=True, scale={"domain": [0, 1.03 * top]}
        )
    for number, carryover in ((8, 0.725), (9, 0.95)):
        rows = where(tables["carryover"], carryover=carryover)
        ours, drawn = only(rows, inflows=SYNTHETIC), only(rows, inflows=THESIS_DRAWS)
        yield histogram(
            f"Figure 3.{number}: the year's firm energy at ρ = {carryover}",
            where(tables["carryover_distributions"], carryover=carryover),
            "yearly_firm_energy",
            ("the design's firm energy", ours["firm_energy"]),
            f"Mean {ours['mean_yearly_firm_energy']:,.0f}, standard deviation "
            f"{ours['sd_yearly_firm_energy']:,.0f}. The design's is kept all year in "
            f"{ours['simulated']:.1%} of these synthetic years, and in {drawn['simulated']:.1%} of the "
            "thesis's draws.",
        )
    names = {"firm_energy_year": "firm energy in all twelve months", "carryover": "carry-over"}
    scaled = [{**row, "series": names[row["criterion"]]} for row in tables["scaled_releases"]]
    note = "Medium targets, S₀ = 450, β = ρ = 0.95, θ = γ = 0.9."
    yield lines("Figure 3.10: scaled releases", scaled, "scale", "simulated", note, choose=["inflows"])


def _theta(tables: Tables) -> Iterator[Block]:
    rows = [
        {**row, "case": f"S₀ = {row['initial_storage']:g}, ρ = {row['carryover']:g}"}
        for row in _by_targets(tables["theta"])
    ]
    note = (
        "A flat line means that another requirement sets the capacity. A line ends where no design is "
        "feasible."
    )
    yield lines("Capacity", rows, "theta", "capacity", note, choose=["case"])
    rises = any(
        after["theta"] > before["theta"] and (after["firm_energy"] or 0) > (before["firm_energy"] or 0) + 1
        for before, after in pairwise(rows)
    )
    note = if_shown(
        rises, "It can rise with θ, which holds back water that the targets would have taken first."
    )
    yield lines("Firm energy", rows, "theta", "firm_energy", note, choose=["case"])


def sizing_sections(tables: Tables) -> list[Section]:
    return [
        Section(
            "Designs in simulation",
            "β = θ = 0.8, γ = 0.9 and ρ = 0.95, with α free. The thesis draws each month's cumulative "
            "inflow on its own, which tests its constraints but makes many monthly inflows negative. Our "
            "synthetic years are physical. Choose either under Inflows.",
            list(_first_experiment(tables)),
        ),
        Section(
            "Carry-over and starting storage",
            f"From here the thesis holds α above a floor that it does not state. We use {ALPHA_FLOOR}.",
            list(_sensitivity(tables)),
        ),
        Section(
            "The effect of θ",
            "Section 2.4.1 sets out to study this, but no figure shows it. α is free.",
            list(_theta(tables)),
        ),
    ]
