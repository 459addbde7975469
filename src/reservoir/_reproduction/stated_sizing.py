"""What section 3.2.2 states of the chance-constrained designs, beside ours."""

from collections.abc import Iterator

from reservoir._reproduction.published import CAPTION_STORAGE, HIGH_STORAGE, LOW_STORAGE, RELIABILITY, TARGETS
from reservoir._reproduction.simulated import THESIS_DRAWS
from reservoir._reproduction.stated_data import constants_of
from reservoir._reproduction.tables import Tables, column, only
from reservoir._reproduction.verdicts import UNCHECKED, Topic, if_shown, months
from reservoir._util.rows import Row, where

_SIZING = Topic("The chance-constrained designs")


def targets_name(targets: str) -> str:
    return "no targets" if targets == "none" else f"{targets} targets"


def _bounds(tables: Tables) -> Iterator[Row]:
    ours = constants_of(tables)
    why = "Not known. Ours is the thesis's 2.37 on its stated inputs. The experiments use its figure."
    yield _SIZING.figure(
        "3.2.2", "Least S₀, medium targets, θ = 0.8", str(LOW_STORAGE), ours["initial_storage_min"], why
    )
    largest = "The high S₀, beside the largest that 2.38 allows at β = ρ = 0.95"
    yield _SIZING.figure("3.2.2", largest, f"{HIGH_STORAGE:g}", ours["initial_storage_max"])
    both = (
        f"The text gives {HIGH_STORAGE:g} for the same figure. Which was used is not known, so both are "
        "drawn."
    )
    yield _SIZING.row("Fig 3.3", "S₀ in the caption", str(CAPTION_STORAGE), "none", UNCHECKED, both)


def _alphas(tables: Tables) -> Iterator[Row]:
    for targets, printed in (("none", "0.60"), ("small", "0.68"), ("medium", "0.88")):
        best = only(tables["designs"], initial_storage=LOW_STORAGE, targets=targets)
        profile = where(tables["alpha_profiles"], targets=targets)
        near = min(profile, key=lambda row: abs(row["dead_storage_reliability"] - float(printed)))
        why = (
            f"Our best net benefit is {best['net_benefit']:.1f}, against {near['net_benefit']:.1f} at "
            f"α = {near['dead_storage_reliability']:.2f}."
        )
        if targets == "medium":
            own = only(tables["solvers"], method="thesis")
            why += if_shown(
                abs(own["last_alpha_on_target"] - float(printed)) < 0.005,
                f" Its search probably stopped at a kink: {own['last_alpha_on_target']:.3f} is the highest α "
                "that meets the targets of months 1 to 11.",
            )
            why += f" Its method, as built here, stops at {own['dead_storage_reliability']:.3f}."
        quantity = f"Optimal α, S₀ = {LOW_STORAGE}, {targets_name(targets)}"
        yield _SIZING.figure("3.2.2", quantity, printed, best["dead_storage_reliability"], why)
    for targets in TARGETS:
        design = only(tables["designs"], initial_storage=HIGH_STORAGE, targets=targets)
        alpha = design["dead_storage_reliability"]
        quantity = f"Optimal α, S₀ = {HIGH_STORAGE:g}, {targets_name(targets)}"
        yield _SIZING.claim("3.2.2", quantity, "1.0", f"{alpha:.4f}", alpha > 0.995)


def _simulated(tables: Tables) -> Iterator[Row]:
    """A reliability falls short only where its whole 95% interval does, since many sit on their limit."""
    rows = where(tables["design_reliability"], inflows=THESIS_DRAWS)
    low = where(rows, initial_storage=LOW_STORAGE)
    for targets, stated in (("none", "2 to 8"), ("small", "2 to 8"), ("medium", "none")):
        energy = where(low, targets=targets, criterion="firm_energy")
        short = months([row["step"] for row in energy if row["high"] < RELIABILITY["firm_energy"]])
        quantity = f"Months with γₛ under 0.9, S₀ = {LOW_STORAGE}, {targets_name(targets)}"
        lowest = min(column(energy, "simulated"))
        why = if_shown(
            stated == "none" and lowest < RELIABILITY["firm_energy"],
            f"Ours falls to {lowest:.2f}, since 2.41 credits energy to months "
            "that dip under the dead storage. The thesis blames α under 0.70. Why it names no month here "
            "is not known.",
        )
        yield _SIZING.claim("Fig 3.1", quantity, stated, short, short == stated, why)
    for quantity, criterion, cases in (
        (f"Lowest βₛ at S₀ = {LOW_STORAGE}", "flood", low),
        (f"Lowest ρₛ at S₀ = {LOW_STORAGE}", "carryover", low),
        (f"Lowest γₛ at S₀ = {HIGH_STORAGE:g}", "firm_energy", where(rows, initial_storage=HIGH_STORAGE)),
    ):
        worst = min(where(cases, criterion=criterion), key=lambda row: row["simulated"])
        asked = RELIABILITY[criterion]
        ours = f"{worst['simulated']:.3f} ± {(worst['high'] - worst['low']) / 2:.3f}"
        yield _SIZING.claim("3.2.2", quantity, f"≥ {asked:g}", ours, worst["high"] >= asked)


def _sensitivity(tables: Tables) -> Iterator[Row]:
    for level, place in (("low", "Fig 3.5"), ("high", "Fig 3.7")):
        rows = where(tables["sensitivity"], level=level)
        small, medium = (column(rows, "firm_energy", targets=targets) for targets in ("small", "medium"))
        ratios = [more / less for less, more in zip(small, medium, strict=True) if less and more is not None]
        ratio = sum(ratios) / len(ratios)
        quantity = f"Mean change in firm energy from small to medium targets, {level} reliabilities"
        yield _SIZING.claim(place, quantity, "falls", f"{ratio - 1:+.0%}", ratio < 1)


def _trend(place: str, quantity: str, stated: str, before: float, after: float, spec: str) -> Row:
    holds = after > before if stated == "rises" else after < before
    return _SIZING.claim(place, quantity, stated, f"{before:{spec}} → {after:{spec}}", holds)


def _trends(tables: Tables) -> Iterator[Row]:
    loose, strict = where(tables["carryover"], inflows=THESIS_DRAWS)
    for quantity, name, stated, spec in (
        ("Mean of the year's firm energy", "mean_yearly_firm_energy", "falls", ",.0f"),
        ("Its standard deviation", "sd_yearly_firm_energy", "falls", ",.0f"),
        ("Chance of firm energy all year", "simulated", "rises", ".3f"),
    ):
        quantity += ", as ρ goes from 0.725 to 0.95"
        yield _trend("Fig 3.9", quantity, stated, loose[name], strict[name], spec)
    for scale, criterion, quantity, stated in (
        (0.9, "firm_energy_year", "Chance of firm energy all year, with releases 10% lower", "falls"),
        (0.9, "carryover", "ρₛ, with releases 10% lower", "rises"),
        (1.05, "firm_energy_year", "Chance of firm energy all year, with releases 5% higher", "rises"),
        (1.05, "carryover", "ρₛ, with releases 5% higher", "falls"),
    ):
        rows = where(tables["scaled_releases"], inflows=THESIS_DRAWS, criterion=criterion)
        before, after = (only(rows, scale=factor)["simulated"] for factor in (1.0, scale))
        yield _trend("Fig 3.10", quantity, stated, before, after, ".3f")


def sizing_statements(tables: Tables) -> list[Row]:
    return [row for part in (_bounds, _alphas, _simulated, _sensitivity, _trends) for row in part(tables)]
