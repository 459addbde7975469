"""The river: its record, seasons and droughts, and how well the two inflow models follow them."""

from collections import defaultdict

import altair as alt

from reservoir._inflows.droughts import MEASURES, YEARS_WITHOUT_A_RECORD
from reservoir._report.page import marks
from reservoir._report.page.document import Block, Chart, Line, Notes, Section, Swatch, Table
from reservoir._report.page.headings import NUMBER, PERCENT, Heading
from reservoir._report.page.theme import INK, SHADES, WATER
from reservoir._report.results import ResultRows
from reservoir._report.wording import capitalised
from reservoir._util.calendar import MONTHS
from reservoir._util.rows import Row
from reservoir._util.wording import NOTHING

_FAMILIES = {"pearson3": "Pearson III", "weibull": "Weibull", "poisson": "Poisson"}
_VOLUMES = {
    "monthly_sd": "Spread of the month",
    "cumulative_sd": "Spread of the total so far",
    "cumulative_q05": "Total so far, 1-in-20 dry year",
    "cumulative_mean": "Mean of the total so far",
}
_YEARLY = {
    "annual_mean": "Mean",
    "annual_sd": "Standard deviation",
    "annual_q25": "1-in-4 dry year",
    "annual_q10": "1-in-10 dry year",
    "annual_q05": "1-in-20 dry year",
}
_MATCHED = PERCENT.heading("Synthetic runs as severe as the record")


def family_name(family: str) -> str:
    return _FAMILIES.get(family, family)


def _source(results: ResultRows) -> str:
    inflow = results.study.inflow
    return "Record" if inflow.record else "Fitted to the tables" if inflow.grouped else "From the moments"


def _record(results: ResultRows) -> Chart:
    by_year = defaultdict(list)
    for row in results.rows("record"):
        by_year[results.planning_year(row)].append(row["inflow"])
    mean, inflow = results.yearly_inflow, results.volume.heading("Inflow")
    rows = [{"Year": year, inflow: sum(flows)} for year, flows in by_year.items() if len(flows) == MONTHS]
    bars = marks.base(x=marks.years("start"), x2=alt.X2(field="end"), y=marks.up(inflow), **marks.at(y2=0))
    bars = bars.transform_calculate(start="datum.Year - 0.42", end="datum.Year + 0.42").mark_rect()
    drawing = marks.Layers(bars, marks.level(y=inflow.unit.convert(mean)))
    note = (
        f"Each year starts in {results.months[0]} of the year shown. Years with a month missing are left out."
    )
    key = {f"Mean, {inflow.unit.written(mean)}": marks.LIMIT}
    return Chart("Inflow in each year of the record", drawing, rows, note, key, wide=True)


def _beside(results: ResultRows, title: str, statistics: dict[str, str], column: str, note: str) -> Chart:
    names = {"observed": _source(results), "synthetic": "Synthetic years"}
    rows = [
        {"Statistic": label, "Source": name, "Month": results.label(row["step"]), column: row[source]}
        for statistic, label in statistics.items()
        for source, name in names.items()
        for row in results.rows("synthetic", statistic=statistic)
        if row[source] is not None
    ]
    key = {names["observed"]: Swatch(INK), names["synthetic"]: Swatch(SHADES[2], "dashed")}
    key = {name: swatch for name, swatch in key.items() if any(row["Source"] == name for row in rows)}
    drawing = marks.lines(marks.months(results), marks.up(column), "Source", key)
    return Chart(title, drawing, rows, note, key, ["Statistic"] if len(statistics) > 1 else [])


def _fit(results: ResultRows) -> Chart:
    family = family_name(results.rows("distribution")[0]["family"])
    chance = PERCENT.heading("Years that are drier")
    fitted, seen, axis = map(results.volume.heading, ("Fitted", "Observed", "Inflow so far"))
    rows = [
        {
            "Summed to month": results.label(row["step"]),
            chance: row["probability"],
            fitted: row["fitted"],
            seen: row["observed"],
        }
        for row in sorted(results.rows("fit"), key=lambda row: -row["step"])
    ]
    shared = marks.base(x=marks.across(chance, scale=alt.Scale(domain=[0, 100])))
    title, key = "Inflow summed from the start of the year", {f"Fitted ({family})": Swatch(WATER)}
    if observed := any(row[seen] is not None for row in rows):
        title, key["Observed"] = f"{title}: fitted against observed", Swatch(INK, "dot")
    dots = shared.mark_circle(color=INK, size=20, opacity=0.75 if observed else 0)
    drawing = marks.Layers(
        shared.mark_line(color=WATER, tooltip=None).encode(y=marks.up(fitted, title=axis)),
        dots.encode(y=marks.up(seen if observed else fitted, title=axis)),
    )
    note = (
        "The fixed schedule is sized on this curve. Its dry end limits the releases, and its wet end "
        "sets the room for floods."
    )
    return Chart(title, drawing, rows, note, key, ["Summed to month"])


def _yearly(results: ResultRows) -> Table:
    labels = {statistic: results.volume.heading(name) for statistic, name in _YEARLY.items()}
    labels["year_correlation"] = NUMBER.heading("Correlation with the year before")
    rows = [
        [label, row["observed"], row["synthetic"] and round(row["synthetic"], 3)]
        for statistic, label in labels.items()
        for row in results.rows("synthetic", statistic=statistic)
    ]
    headings = ["Yearly inflow", _source(results), "Synthetic years"]
    return Table("Whole years: synthetic against the data", headings, rows, wide=False)


def _drought_chart(title: str, found: list[Row], axis: Heading, note: str) -> Chart:
    low, median, high, record = map(axis.unit.heading, ("Low", "Median", "High", "Record"))
    recorded = any(row["record"] is not None for row in found)
    rows = [
        {
            "Measure": capitalised(MEASURES[row["statistic"]].title),
            low: row["low"],
            median: row["median"],
            high: row["high"],
            **({record: row["record"], _MATCHED: row["share_as_severe"]} if recorded else {}),
        }
        for row in found
    ]
    y = alt.Y(field="Measure", type="nominal", title=None, sort=None, axis=alt.Axis(labelLimit=0))
    shared = marks.base(y=y)

    def at(column: str) -> alt.X:
        return marks.across(column, title=axis, scale=alt.Scale(zero=True))

    layers = [
        shared.mark_bar(color=SHADES[3], size=14).encode(x=at(low), x2=alt.X2(field=high)),
        shared.mark_tick(color=WATER, size=18, thickness=2, opacity=1).encode(x=at(median)),
    ]
    key = {"Nine synthetic runs in ten": Swatch(SHADES[3], "area"), "Their median": Swatch(WATER)}
    if recorded:
        layers.append(shared.mark_circle(color=INK, size=70, opacity=1).encode(x=at(record)))
        key["Record"] = Swatch(INK, "dot")
    return Chart(title, marks.Layers(*layers, height=30 * (len(rows) + 1)), rows, note, key)


def _droughts(results: ResultRows) -> list[Chart]:
    """The record's against those of synthetic runs as long as it."""
    found = [row for row in results.rows("droughts") if row["median"] is not None]
    spells = [row for row in found if MEASURES[row["statistic"]].years]
    storages = [row for row in found if row not in spells]
    note = f"Each run has {YEARS_WITHOUT_A_RECORD} years. Its droughts rest on the assumed persistence."
    if results.study.inflow.record:
        note = (
            "Each run is as long as the record. A dot to the {} of its bar is a drought that few runs match."
        )
    inflow, storage = results.volume_a_year.heading("Mean inflow"), results.volume.heading("Storage")
    return [
        _drought_chart("Droughts: the driest years in a row", spells, inflow, note.format("left")),
        _drought_chart("Droughts: sequent-peak storage", storages, storage, note.format("right")),
    ]


def _families(results: ResultRows) -> list[Table]:
    totals, monthly = list[Line](), list[Line]()
    for family in dict.fromkeys(row["family"] for row in results.rows("families")):
        fits = [row for row in results.rows("families", family=family) if row["aic"] is not None]
        name = family_name(family) + (" (used)" if any(row["chosen"] for row in fits) else "")
        sums = [
            f"{sum(row[score] for row in fits):,.1f}"
            if fits and all(row[score] is not None for row in fits)
            else NOTHING
            for score in ("aic", "icomp")
        ]
        rejected = sum(row["p_value"] is not None and row["p_value"] < 0.05 for row in fits)
        totals.append([name, str(len(fits)), *sums, str(rejected)])
        for row in fits:
            p_value = NOTHING if row["p_value"] is None else f"{row['p_value']:.3f}"
            monthly.append(
                [name, results.label(row["step"]), row["aic"], row["icomp"], row["chi_square"], p_value]
            )
    return [
        Table(
            "How well each family of distributions fits",
            ["Family", "Months fitted", "AIC, summed", "ICOMP, summed", "Months rejected at 5%"],
            totals,
            "AIC and ICOMP weigh the fit against the number of parameters. Lower is better, between families "
            "fitted to the same months. Rejection is by the chi-square test.",
            folded=True,
        ),
        Table(
            "The fit of each family, month by month",
            ["Family", "Summed to month", "AIC", "ICOMP", "Chi-square", "p-value"],
            monthly,
            words=2,
            folded=True,
        ),
    ]


def river(results: ResultRows) -> Section:
    has_record, inflow = results.study.inflow.record is not None, results.volume.heading("Inflow")
    shares = {"month_correlation": "Correlation with the month before"}
    if any(row["observed"] for row in results.rows("synthetic", statistic="dry_share")):
        shares["dry_share"] = "Share of years with no inflow"
    blocks: list[Block] = [
        _record(results),
        _beside(results, "The seasons: mean inflow by month", {"monthly_mean": "Mean"}, inflow, ""),
        _fit(results),
        _beside(
            results,
            "Spread and dry years: synthetic against the data",
            _VOLUMES if has_record else {k: v for k, v in _VOLUMES.items() if k != "monthly_sd"},
            inflow,
            "Spread is the standard deviation. Too little of it would flatter every reliability.",
        ),
        _yearly(results),
        *_droughts(results),
    ]
    if has_record:
        note = "A correlation near 1 means that a dry month is nearly always followed by another."
        measure = "Correlation or share" if "dry_share" in shares else "Correlation with the month before"
        blocks += [
            _beside(results, "Persistence: synthetic against the record", shares, measure, note),
            Notes("How the record was read", results.details("record")["notes"], wide=False),
        ]
    return Section(
        "The river",
        "Every policy is tested on the same synthetic years, made to resemble the data. The closer each pair "
        "of lines, the more those tests can be trusted.",
        [*blocks, *_families(results)],
    )
