"""What the results rest on, and what they were made from."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from reservoir._report.page.document import Notes, Section, Table
from reservoir._report.results import Results
from reservoir._report.sections.river import family_name
from reservoir._report.wording import figure
from reservoir._study.conversion import as_typed
from reservoir._study.keys import leaves
from reservoir._study.paths import paths_in
from reservoir._util.units import VOLUME

_TERMS = (
    ("Promise", "A requirement, with the share of years in which it must hold. Each month is judged apart."),
    ("Dead storage", "The storage that the lake should stay above."),
    ("Flood reserve", "Space kept empty at the top of the lake."),
    ("Carry-over", "Ending the year at or above the starting storage."),
)
_PLANT_TERMS = (
    ("Firm energy, or contract", "The energy promised for each month. Dead storage makes none."),
    ("Net benefit", "The present value of the firm energy, less the cost of the dam."),
)


def _unit_of_volume(results: Results) -> tuple[str, str]:
    units = results.shown.units
    size = units.size(VOLUME)
    return units.label(VOLUME), "A million cubic metres." if size == 1 else f"{1e6 * size:,.7g} cubic metres."


def _settings(study: Mapping[str, Any]) -> Iterator[list[str]]:
    """Folders are left out: they differ between machines, and are no business of the reader's."""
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


def _site(results: Results) -> Table:
    study, dam = results.study, results.study.dam

    def monthly(values: tuple[float, ...]) -> str:
        return " to ".join(dict.fromkeys(map(figure, (min(values), max(values)))))

    rows = [
        ["Existing dam (MCM)" if results.existing else "Largest dam allowed (MCM)", figure(dam.max_capacity)],
        ["Starting storage (MCM)", figure(dam.initial_storage)],
        ["Dead storage (MCM)", figure(dam.dead_storage)],
        ["Flood reserve (MCM)", monthly(dam.flood_reserve)],
        ["Water targets (MCM a year)", figure(sum(results.targets))],
        ["Net evaporation (mm a year)", figure(sum(dam.evaporation))],
        ["Distribution of the summed inflow", family_name(results.rows("distribution")[0]["family"])],
    ]
    if study.plant and study.economics.firm_energy_value:
        value = f"Value of 1 MWh a month of firm energy ({study.economics.currency})"
        rows.append([value, figure(study.economics.firm_energy_value)])
    return Table("The main inputs", ["Input", "Value"], rows, wide=False)


def assumptions(results: Results) -> Section:
    provenance = results.provenance
    limits = [
        "One reservoir, in monthly steps. This is planning, not flood routing or spillway design.",
        "The river is taken to behave as its data did. Only the stress tests change it.",
        "Each release is set before the month's inflow is known, and no forecast is used.",
        "Sediment, seepage and water quality are not modelled.",
        "Only firm energy earns money. " * bool(results.study.plant)
        + "Water supply and flood protection are requirements, with no price.",
        "The fixed schedule and the independent, restricted and aggregated rules follow Saadouli (2000), "
        "Stochastic optimization models for planning and operation of a multipurpose water reservoir, "
        "PhD thesis, University of Tennessee.",
    ]
    made_from = [
        [
            "Sizing method",
            ", solved by ".join(filter(None, (results.design["method"], results.design["solver"]))),
        ],
        ["Seed", str(provenance["seed"])],
        *(
            [f"SHA-256 of {PurePath(path).name}", digest]
            for path, digest in provenance["input_sha256"].items()
        ),
        ["Software", ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())],
    ]
    return Section(
        "Assumptions",
        "The results are no better than these inputs, and the same inputs give the same figures.",
        [
            Notes("What the model takes for granted", limits, wide=False),
            _site(results),
            Table(
                "Terms",
                ["Term", "Meaning"],
                [_unit_of_volume(results), *_TERMS, *(_PLANT_TERMS if results.study.plant else ())],
                words=2,
            ),
            Table("Provenance", ["Item", "Value"], made_from, words=2),
            Table(
                "Every setting",
                ["Key", "Value"],
                list(_settings(as_typed(provenance["study"]))),
                words=2,
                folded=True,
            ),
        ],
    )
