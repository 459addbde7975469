"""What section 3.1 states of the data, beside our fits."""

from collections.abc import Iterator

import numpy as np

from reservoir._reproduction.published import AIC, COSTS, LOGNORMAL_FIT, RECORD_YEARS, SLIPPED_COST
from reservoir._reproduction.tables import Tables, column
from reservoir._reproduction.verdicts import UNCHECKED, Topic, if_shown
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row, where

INPUTS = Topic("Inputs that the experiments share with the thesis")
TABLE_3_4 = Topic("Table 3.4: AIC, with the 20 class edges taken as observations")
TABLE_3_5 = Topic("Table 3.5: the lognormal fits")
_FITS = Topic("Choice of family, regressions and constants")


def constants_of(tables: Tables) -> dict[str, float]:
    return {row["name"]: row["value"] for row in tables["constants"]}


def _inputs(tables: Tables) -> Iterator[Row]:
    ours = constants_of(tables)
    for name, quantity, printed in (
        ("dead_storage", "Dead storage, MCM", 140),
        ("flood_reserve", "Flood reserve, MCM", 124),
        ("max_capacity", "Largest capacity, MCM", 2500),
        ("mean_annual_inflow", "Mean of Q₁₂, MCM", 1692.56),
        ("sd_annual_inflow", "Standard deviation of Q₁₂, MCM", 534.32),
        ("head_intercept", "Head at zero storage, m", 28.67),
        ("head_slope", "Rise of the head, m per MCM", 0.016),
        ("fixed_cost", "Fixed cost, million baht", 380.9),
        ("capacity_cost", "Cost of each MCM, million baht", 0.136),
        ("firm_energy_value", "Value of firm energy, million baht per MWh", 0.431),
    ):
        yield INPUTS.exactly("3.1", quantity, printed, ours[name], "config/config.yaml has been changed.")
    yield INPUTS.exactly("3.2.1", "Simulated years", 100_000, ours["years"], "This run was shortened.")


def _aic(tables: Tables) -> Iterator[Row]:
    ours = {family: column(tables["families"], "aic_on_edges", family=family) for family in AIC}
    flipped = column(tables["families"], "aic_with_signs_flipped", family="lognormal")
    stray_gap = np.abs(np.array(AIC["exponential"].split(), float) - RECORD_YEARS - ours["exponential"]).max()
    flipped_gap = np.abs(np.array(AIC["lognormal"].split(), float) - flipped).max()
    why = {
        "exponential": if_shown(
            stray_gap < 1,
            f"The thesis's formula for the exponential has a stray + n. Without those {RECORD_YEARS}, its "
            f"column is within {stray_gap:.2f} of ours.",
        ),
        "lognormal": if_shown(
            flipped_gap < 1,
            "The thesis's lognormal variance s² sums logarithms of squared deviations, and two signs were "
            "flipped in using it. With − n ln s² − n for its + n ln s² + n, all twelve figures come back "
            f"within {flipped_gap:.2f}.",
        ),
        "poisson": "Why the thesis has an infinite Poisson AIC is not known. A factorial of these volumes "
        "would overflow.",
    }
    for family, printed in AIC.items():
        for step, (text, value) in enumerate(zip(printed.split(), ours[family], strict=True), start=1):
            row = TABLE_3_4.figure("3.1", family.capitalize(), text, value, why.get(family, ""))
            yield row | {"step": step}


def _lognormal_fit(tables: Tables) -> Iterator[Row]:
    fits = where(tables["families"], family="lognormal")
    means = np.array(LOGNORMAL_FIT["mean"].split(), float)
    bias = np.mean(column(fits, "mean") / means) - 1
    top_gap = np.abs(column(fits, "mean_at_upper_edges") / means - 1)[3:].max()
    freedom = column(fits, "degrees_of_freedom")
    columns = {
        "mean": (
            "Mean, MCM",
            f"Ours are fitted to Tables 3.1 to 3.3, and their means are {bias:+.1%} from the thesis's on "
            "average. "
            + if_shown(
                top_gap < 0.02,
                "It probably put each year at the top of its class, which matches months 4 to 12 within "
                f"{top_gap:.1%}, though not the first three. ",
            )
            + "Its record is not published, so this cannot be confirmed.",
        ),
        "sd": ("Standard deviation, MCM", "Without that record, why the deviations differ is not known."),
        "chi_square": (
            "χ²",
            f"The χ² tests are not alike. We join classes until each expects enough of the 20 years, which "
            f"leaves {min(freedom)} to {max(freedom)} degrees of freedom. The thesis has 9, on classes that "
            "it does not give.",
        ),
    }
    for name, (quantity, why) in columns.items():
        for text, fit in zip(LOGNORMAL_FIT[name].split(), fits, strict=True):
            yield TABLE_3_5.figure("3.1", quantity, text, fit[name], why) | {"step": fit["step"]}


def _lognormal_wins(tables: Tables, measure: str) -> int:
    five = [row for row in tables["families"] if row["family"] in AIC]
    best = (min(where(five, step=step + 1), key=lambda row: row[measure]) for step in range(MONTHS))
    return sum(row["family"] == "lognormal" for row in best)


def _fits(tables: Tables) -> Iterator[Row]:
    ours, wins = constants_of(tables), "Months in which the lognormal has the least AIC of the five"
    edges = "Class edges say nothing of how often each inflow came, so no choice should rest on them."
    yield _FITS.exactly("3.1", f"{wins}, by grouped likelihood", 12, _lognormal_wins(tables, "aic"))
    yield _FITS.exactly("3.1", f"{wins}, on class edges", 12, _lognormal_wins(tables, "aic_on_edges"), edges)
    passes = sum(p > 0.05 for p in column(tables["families"], "p_value", family="lognormal"))
    yield _FITS.exactly("3.1", "Months in which the lognormal passes the χ² test at 95%", 12, passes)
    yield _FITS.figure("3.1", "Critical χ², 9 degrees of freedom", "16.919", ours["critical_chi_square"])
    intercept, slope = ours["slipped_cost_intercept"], ours["slipped_cost_slope"]
    line = if_shown(
        abs(intercept - 380.9) < 0.05 and abs(slope - 0.136) < 0.0005,
        f"Probably a slip in one digit: a last cost of {SLIPPED_COST} for Table 3.6's {COSTS[-1]} gives "
        f"{intercept:.2f} + {slope:.4f} K, though t is then {ours['slipped_cost_slope_t']:.1f}.",
    )
    yield _FITS.figure("3.1", "Cost line: intercept, million baht", "380.90", ours["cost_intercept"], line)
    yield _FITS.figure("3.1", "Cost line: slope, million baht per MCM", "0.136", ours["cost_slope"], line)
    yield _FITS.figure("3.1", "Cost line: correlation", "0.998", ours["cost_r"])
    yield _FITS.figure("3.1", "Cost line: t of the slope", "24.3", ours["cost_slope_t"])
    p_value = "Not known. Ours is the two-sided p of that t, with 2 degrees of freedom."
    yield _FITS.figure("3.1", "Cost line: p, %", "0.4", 100 * ours["cost_p"], p_value)
    unpublished = "The survey behind the head line, and so Figure 2.2, is not published as numbers."
    for name, printed in (("slope", "15.139"), ("intercept", "65.471")):
        yield _FITS.row("3.1", f"Head line: t of the {name}", printed, "none", UNCHECKED, unpublished)
    yield _FITS.figure("3.1", "ω, MWh per MCM and m", "1.962", ours["energy_factor"])


def data_statements(tables: Tables) -> list[Row]:
    return [*_inputs(tables), *_aic(tables), *_lognormal_fit(tables), *_fits(tables)]
