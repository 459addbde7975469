"""What the results rest on, and what they were made from."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from reservoir._report.page.document import Line, Notes, Section, Table
from reservoir._report.page.headings import DisplayUnit
from reservoir._report.results import ResultRows
from reservoir._report.sections.river import family_name
from reservoir._report.verdicts import by_the_year
from reservoir._report.wording import capitalised, paragraph, when_released
from reservoir._study.keys import leaves
from reservoir._study.paths import paths_in
from reservoir._util.units import DEPTH, VOLUME
from reservoir._util.wording import listed

_PROMISE = "A requirement, with the share of years in which it must hold. Each month is judged apart."
_TERMS = (
    ("Dead storage", "The storage that the lake should stay above."),
    ("Flood reserve", "Space kept empty at the top of the lake."),
    ("Continuous operation", "Year after year, each year starting where the last one ended."),
    (
        "Rule curves",
        "Monthly levels. Below a zone's curve supply is rationed, and above the top, water is released.",
    ),
    ("Yield", "The water that can be supplied as reliably as asked, in the demands' monthly pattern."),
    ("Zone", "The part of the lake under one rule curve. A month that starts there is rationed."),
    ("Carry-over", "Ending the year at or above the starting storage. It is asked only of a single year."),
)
_PLANT_TERMS = (
    ("Firm energy, or contract", "The energy promised for each month. Dead storage makes none."),
    ("Net benefit", "The present value of what earns money, less the cost of the dam."),
)


def _settings(results: ResultRows) -> Iterator[list[str]]:
    """As typed. Folders are left out: they differ between machines, and are no business of the reader's."""
    study = results.provenance["study"]
    if not results.units.are_metric:
        from reservoir._study.conversion import as_typed  # which loads the whole schema

        study = as_typed(study)
    paths = paths_in(study)
    for key, value in leaves(study).items():
        if value is not None and key not in ("output", "inflow.record.series.volumes"):
            yield [key, PurePath(value).name if key in paths else _shown(value)]


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + "; ".join(f"{key} {_shown(inner)}" for key, inner in value.items()) + ")"
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _site(results: ResultRows) -> Table:
    study, dam, volume = results.study, results.study.dam, results.volume
    rows: list[Line] = [
        [volume.heading("Existing dam" if results.existing else "Largest dam allowed"), dam.max_capacity],
        [volume.heading("Starting storage"), dam.initial_storage],
        [volume.heading("Dead storage"), dam.dead_storage],
        [volume.heading("Flood reserve"), volume.span(min(dam.flood_reserve), max(dam.flood_reserve))],
        [results.volume_a_year.heading("Water targets"), sum(results.targets)],
        [DisplayUnit.of(results.units, DEPTH, "a year").heading("Net evaporation"), sum(dam.evaporation)],
        ["Distribution of the summed inflow", family_name(results.rows("distribution")[0]["family"])],
    ]
    if study.plant and study.economics.firm_energy_value:
        value = results.currency.heading("Value of 1 MWh a month of firm energy")
        rows.append([value, study.economics.firm_energy_value])
    return Table("The main inputs", ["Input", "Value"], rows, wide=False)


def _plant_and_outlet(results: ResultRows) -> Iterator[str]:
    plant = results.study.plant
    if results.energy_caveat:
        yield results.energy_caveat
    if plant and not (plant.max_flow or plant.max_power):
        yield "The turbines have no limit of flow or power, so all the energy beyond the contract is counted."
    if results.study.dam.max_release:
        yield "The outlet limit holds back the release. It does not limit spill."


def _what_earns(results: ResultRows) -> str:
    economics, plant = results.study.economics, results.study.plant
    energy = {
        "firm energy": economics.firm_energy_value,
        "surplus energy": any(economics.surplus_energy_value),
    }
    priced = (energy if plant else {}) | {"water supply": economics.water_value}
    earning = [name for name, value in priced.items() if value]
    free = [*(name for name in priced if name not in earning), "flood protection"]
    earns = f"Only {listed(earning)} {'earn' if earning[1:] else 'earns'} money. " if earning else ""
    return f"{earns}{capitalised(listed(free))} {'has' if len(free) == 1 else 'have'} no price."


def assumptions(results: ResultRows) -> Section:
    provenance = results.provenance
    limits = [
        "One reservoir, in monthly steps. This is planning, not flood routing or spillway design.",
        "The river is taken to behave as its data did. Only the stress tests change it.",
        f"{when_released(results.responsive, results.site.has_plant)} No forecast is used.",
        *_plant_and_outlet(results),
        "Sediment, seepage and water quality are not modelled.",
        _what_earns(results),
        "The fixed schedule and the independent, restricted and aggregated rules follow Saadouli (2000), "
        "Stochastic optimization models for planning and operation of a multipurpose water reservoir, "
        "PhD thesis, University of Tennessee.",
    ]
    method = ", solved by ".join(filter(None, (results.design["method"], results.design["solver"])))
    made_from = [
        ["Sizing method", method],
        ["Seed", str(provenance["seed"])],
        *([f"SHA-256 of {PurePath(path).name}", sha] for path, sha in provenance["input_sha256"].items()),
        ["Software", ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())],
    ]
    size = results.units.size(VOLUME)
    unit = "A million cubic metres." if size == 1 else f"{1e6 * size:,.7g} cubic metres."
    terms = [(results.volume.label, unit), ("Promise", paragraph(_PROMISE, by_the_year(results))), *_TERMS]
    if results.study.plant:
        terms += _PLANT_TERMS
    return Section(
        "Assumptions",
        "The results are no better than these inputs, and the same inputs give the same figures.",
        [
            Notes("What the model takes for granted", limits, wide=False),
            _site(results),
            Table("Terms", ["Term", "Meaning"], terms, words=2),
            Table("Provenance", ["Item", "Value"], made_from, words=2),
            Table("Every setting", ["Key", "Value"], list(_settings(results)), words=2, folded=True),
        ],
    )
