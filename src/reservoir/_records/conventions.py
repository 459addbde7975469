"""The few facts that an agency's format fixes without stating them. Each is known by its headings."""

import re
from dataclasses import replace

from reservoir._records.reading import Reading
from reservoir._records.table import DataTable
from reservoir._records.words import fold, usgs_meaning

_USGS_HEADING = re.compile(r"(parameter) (?:cd|code)|stat cd|statistic id")
_CANADIAN_PARAMETERS = dict.fromkeys(("1", "6", "47"), "discharge") | dict.fromkeys(("2", "3", "46"), "level")


def _has(table: DataTable, *headings: str) -> bool:
    return all(table.named(heading) is not None for heading in headings)


def _is_canadian(table: DataTable) -> bool:
    has_symbols = any(re.match(r"(flow |discharge )?sym", fold(name)) for name in table.names)
    keys = (("id", "param"), ("id", "parameter parametre"), ("station number",))
    return has_symbols and any(_has(table, *headings) for headings in keys)


def is_river_forecast_center(table: DataTable) -> bool:
    return _has(table, "gmt") and any(labels[1:] in (["QINE"], ["SQIN"]) for labels in table.labels)


def meaning(table: DataTable, column: int, code: str) -> str:
    """What a code such as PARAM 1 stands for, from a legend in the prose or from the agency's rules."""
    legend = re.compile(rf"(?i)([^=]*?)\(\s*{re.escape(table.names[column])}\s*=\s*{re.escape(code)}\s*\)")
    for line in table.prose:
        if found := legend.search(line[:500]):
            return re.sub(r"^\s*\w+\)", "", found[1])
    if code.isdecimal() and (usgs := _USGS_HEADING.fullmatch(fold(table.names[column]))):
        return usgs_meaning("parameter" if usgs[1] else "statistic", code)
    if _is_canadian(table) and fold(table.names[column]).startswith("param") and code.isdecimal():
        return _CANADIAN_PARAMETERS.get(code, f"WSC parameter {code}")
    return code


def fixed_unit(table: DataTable) -> tuple[str, str] | None:
    """The unit of every flow in this format, and the format's name."""
    if _is_canadian(table):
        return "m3/s", "the Water Survey of Canada's format"
    if _has(table, "estacaocodigo", "nivelconsistencia"):
        return "m3/s", "HidroWeb's format"
    if _has(table, "tsd date", "tsd q l"):
        return "l/s", "the format of CAMELS-FR"
    if is_river_forecast_center(table):
        return "kcfs", "the format of the US river forecast centers"
    return None


def flow_column(table: DataTable) -> int | None:
    return table.named("original" if _has(table, "original", "calculated", "flag") else "tsd q l")


def with_best_versions(table: DataTable, reading: Reading) -> DataTable:
    """Keep one version of a value that the agency publishes both raw and checked."""
    if reading.given("column") is None:
        table = _merged_grdc_columns(table, reading)
    for heading, kept in (("nivelconsistencia", "checked"), ("mediadiaria", "daily mean")):
        if (column := table.named(heading)) is None:
            continue
        versions = list(zip(table.stamps(table.anchor)[0], table.columns[column], strict=True))
        best = dict(sorted(versions))  # a day's last is its highest
        chosen = [version == best[day] for day, version in versions]
        if not all(chosen):
            title = table.title(column)
            reading.notes.append(f"Rows: of a date's several, the {kept} one (highest {title}).")
            table = table.keeping(chosen)
    return table


def _merged_grdc_columns(table: DataTable, reading: Reading) -> DataTable:
    original, calculated, flag = (table.named(name) for name in ("original", "calculated", "flag"))
    if original is None or calculated is None or flag is None:
        return table
    # In a daily file the calculated value is a correction. In a monthly one it is a mean of the days
    # that have values, and the flag is their percentage.
    corrects = any("modified data" in line.casefold() for line in table.prose)
    by_month = len({date[-2:] for date in table.columns[table.anchor]}) == 1
    if not by_month and (doubted := table.columns[flag].count("99")):
        reading.warn("flagged", f"{doubted} values were kept whose provider advises against them (flag 99).")

    def best(first: str, second: str, flagged: str) -> str:
        replaces = not first[:1].isdigit() or (corrects and not by_month)
        return second if replaces and second[:1].isdigit() and (not by_month or flagged == "100") else first

    columns = list(table.columns)
    columns[original] = list(map(best, columns[original], columns[calculated], columns[flag]))
    if changed := sum(map(str.__ne__, columns[original], table.columns[original])):
        reading.notes.append(f"Values: {changed} come from 'Calculated', which fills or corrects 'Original'.")
    return replace(table, columns=columns)
