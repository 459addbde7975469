"""What the words of a heading mean, in the languages and codes of the main agencies."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from reservoir._util.flow_units import parse_unit, units_in


def fold(text: str) -> str:
    """Lower-case words, with no accents or punctuation."""
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()
    return re.sub(r"[\W_]+", " ", text).strip()


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{'|'.join(words.split())})(?![a-z])")


_MONTH_SPELLINGS = (
    "january janeiro enero janvier janv januar jänner gennaio januari",
    "february fevereiro febrero février févr februar febbraio februari",
    "march março marzo mars märz mrz maart mrt",
    "april abril avril aprile",
    "may maio mayo mai maggio mei",
    "june junho junio juin juni giugno",
    "july julho julio juillet juil juli luglio",
    "august agosto août augustus",
    "september sept setembro septiembre septembre settembre",
    "october outubro octubre octobre oktober ottobre",
    "november novembro noviembre novembre",
    "december dezembro diciembre décembre dezember dicembre",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_SPELLINGS, 1)
    for name in names.split()
    for spelling in (fold(name), fold(name)[:3])
    if spelling != "jui"
}

_THIRDS = [
    re.compile(rf"(?:(?:d|de[ck]ad[ea]?) ?)?(?:{spellings})(?: (?:ten|10) (?:days?|daily))?")
    for spellings in (
        r"i|0?1(?:st)?|first|early|上旬?|0?1 10",
        r"ii|0?2(?:nd)?|second|mid(?:dle)?|中旬?|11 20",
        r"iii|0?3(?:rd)?|third|late|last|下旬?|21 (?:2[89]|3[01]|end)",
    )
]

DATE = _any_of(r"date\w* data datum fecha time timestamp period[eo]? datahora yyyy\w* yearmonth dt")
YEAR = _any_of("years? yr yyyy yy ano anio annee an jahr anno jaar wy wateryear")
WATER_YEAR = re.compile(r"\bwy\b|\bwater ?(?:year|yr)")
MONTH = _any_of("months? mon mo mm mn mnth mth mes mois monat mese maand")
DAY = _any_of("day dd dy dia jour tag giorno dag")
HOUR = _any_of("hours? hr hh hora heure stunde ora uur hhmm")
MINUTE = _any_of("minutes? min mi minuto")
DAY_OF_YEAR = re.compile(r"\b(?:doy|yday|jday|julian|day of (?:the )?year)\b")
SUMMARY = _any_of(r"totals? sum mean average avg annual anual median media min\w* max\w* year")
FLAG = _any_of(
    r"\w*flags? cd \w*code \w*codigo qual\w* qc \w*status sym\w* grade approv\w* completeness interpolation "
    r"remarks? comments? notes? count nivelconsistencia mediadiaria"
)
NAMING = _any_of(
    r"id no nu number num index unnamed lat latitude lon lng ^long$ longitude x y param\w* type duration "
    r"week days hours? hora minutes? area"
)
SITE = re.compile(
    r"(?:station|site|gauge|gage|stn|estacion|estacao|monitoring location|location|river)"
    r" ?(?:id|no|number|name|code|codigo|reference)?|id"
)
QUANTITY = _any_of(r"param\w* variable measure sens sensor statistic stat units? datatype element")
# The short forms count only before a unit, since Mill may be the dam's name.
MULTIPLE = re.compile(
    r"\b(?:thousands?|[mb]illions?|lakhs?|crores?|(?:1 ?)?(?:000 ?)+|10 ?[3-9]|1e\d"
    r"|(?:mill?|mio|mn|[km])(?= (?:m2|sq|ha|acres?|[kmg]wh)\b))\b"
)
UNIT = _any_of("units? unidades? unites? einheit uom")
FLOW = _any_of(
    r"\w*flows? disch\w* q q(?:obs|mean|m|d) runoff fnf vaz(?:ao|oes) caudal(?:es)? debits? \w*fluss "
    r"portata afvoer vannforing vattenforing virtaama przeplyw prutok"
)
_INFLOW = _any_of(
    r"inflows? q\s?in flow\sin fnf natural\s\w*flows? unimpaired afluen\w+ aport(?:es?|acion\w*) apports? "
    r"entradas? entrants? zufluss zulauf affluss[oi] tilsig tillrinning instroom"
)
_OUTFLOW = _any_of(
    r"outflows? q\s?out flow\sout released? releases spill\w* turbin\w+ withdrawals? diversions? demands? "
    r"abstractions? defluen\w+ efluen\w+ salidas? saidas? desembals\w+ vertid[oa]s? vertimentos? "
    r"sortants? sorties? lachers? lachures? abgabe rilasci\w*"
)
EXTREME = _any_of(r"q?max(?:im\w+)? q?min(?:im\w+)? (?:dai|month)lym(?:ax|in) peak")
_LEVELS = (
    r"levels? stage height elev\w* depth cotas? nivel niveau pegel wasserstand hauteur altura livello cote"
)
_LEVEL = _any_of(_LEVELS)
_STORAGES = (
    r"storage contents stored reservas? embalsad[oa] almacen\w+ armazen\w+ volume\sutil stock\w* \w*inhalt "
    r"invaso"
)
STORAGE = _any_of(_STORAGES)
_NOT_FLOW = _any_of(
    rf"{_LEVELS} {_STORAGES} capacity "
    r"precip\w* prcp rain\w* chuvas? snow\w* swe \w*temp\w* tmax tmin tmean evap\w* peti? aet humidity "
    r"wind\w* rad radiation conductance conductivity turbidity sediment salinity ph velocity "
    r"(?:usgs|wsc)\sparameter "
    r"lluvias? pluies? niederschlag pioggia etp"
)
# Too short to refuse a column for, but enough to say that it is no rival to a flow.
WEATHER = re.compile(r"[pthe]|pr|pp|ppt|ta|tavg|tas|et[0o]?|rh|vp|srad|dayl|wl|gh|ga(?:u)?ge(?: ht)?")
_DEPTH = re.compile(r"\bmm(?: ?d(?:ay)?)?\b|\b(?:spec|specific|inch(?:es)?|km2|mi2|cfsm|in$)\b")
_LENGTH = _any_of("m cm ft feet met(?:er|re)s? degc?")

_USGS_PARAMETERS = {
    "00060": "discharge in cfs",
    "72137": "discharge in cfs",
    "30208": "discharge in m3/s",
    "00065": "gauge height",
}
_USGS_STATISTICS = {"00001": "maximum", "00002": "minimum", "00003": "mean"}


class Kind(Enum):
    FLOW = "a flow"
    OUTFLOW = "what leaves a reservoir, not its inflow"
    UNKNOWN = "an unnamed quantity"
    EXTREME = "a maximum or minimum, not a mean flow"
    DEPTH = "a depth or a flow per area, which gives no volume without the catchment's area"
    OTHER = "a level or some other quantity, not a flow"


@lru_cache(maxsize=4096)
def month_number(text: str) -> int | None:
    return _MONTHS.get(fold(text))


@lru_cache(maxsize=4096)
def third_number(text: str) -> int | None:
    """Which of a month's three ten-day periods a label such as II or 11-20 names."""
    return next((third for third, spelling in enumerate(_THIRDS, 1) if spelling.fullmatch(fold(text))), None)


@lru_cache(maxsize=4096)
def month_and_third(text: str) -> tuple[int, int] | None:
    """For a label such as Jun-II or 6月中旬."""
    for word in re.finditer(r"\d\d?(?=月)|[a-z]{3,}", folded := fold(text)):
        month = int(word[0]) if word[0].isdecimal() else month_number(word[0])
        if month and (
            third := third_number(folded[: word.start()] + " " + folded[word.end() :].lstrip("月"))
        ):
            return month, third
    return None


def is_unit(cell: str) -> bool:
    """Whether a heading gives a unit and nothing else."""
    if re.fullmatch(r"[(\[][^)\]]*[)\]]|mm|%|°C", cell) or _LENGTH.fullmatch(fold(cell)):
        return True
    try:
        return bool(parse_unit(cell))
    except ValueError:
        return False


def names_inflow(description: str) -> bool:
    return bool(_INFLOW.search(fold(description)))


def names_flow(description: str) -> bool:
    return bool(FLOW.search(fold(description))) or names_inflow(description)


def names_level(description: str) -> bool:
    return bool(_LEVEL.search(fold(description)) or _LENGTH.search(fold(description)))


def names_time(heading: str) -> bool:
    words = fold(heading)
    return len(words.split()) <= 5 and any(kind.search(words) for kind in (DATE, YEAR, MONTH, DAY))


def usgs_parameter(code: str) -> str:
    return _USGS_PARAMETERS.get(code.zfill(5), f"USGS parameter {code}")


def usgs_statistic(code: str) -> str:
    return _USGS_STATISTICS.get(code.zfill(5), f"statistic {code}")


def spelt_out(heading: str) -> str:
    """The heading, followed by the meaning of any USGS parameter and statistic code that ends it."""
    codes = re.search(r"(?<![^_ ])(\d{5})(?:_(000\d\d))?$", heading)
    if not codes or not (codes[2] or codes[1] in _USGS_PARAMETERS):
        return heading
    return f"{heading}: {usgs_parameter(codes[1])}, {usgs_statistic(codes[2] or '3')}"


def kind_of(description: str) -> Kind:
    words = fold(description)
    has_unit = bool(units_in(description))
    # What follows "below" names a place.
    if _OUTFLOW.search(re.split(r" (?:at|near|nr|above|below) ", words)[0]) and not names_inflow(words):
        return Kind.OUTFLOW
    if has_unit or names_flow(words):
        if not has_unit and _DEPTH.search(words):
            return Kind.DEPTH
        if _NOT_FLOW.search(words) and not names_flow(words):
            return Kind.OTHER
        return Kind.EXTREME if EXTREME.search(words) else Kind.FLOW
    if _NOT_FLOW.search(words) or _LENGTH.search(words):
        return Kind.OTHER
    if _DEPTH.search(words):
        return Kind.DEPTH
    return Kind.EXTREME if EXTREME.search(words) else Kind.UNKNOWN
