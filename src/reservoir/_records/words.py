"""What the words of a heading mean, in the languages and codes of the main agencies."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from reservoir._util.flow_units import is_only_a_unit, units_in
from reservoir._util.units import AREA as SURFACE
from reservoir._util.units import LENGTH, VOLUME, Dimension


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
_TURKISH = "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık"
_MONTHS |= {name: n for n, turkish in enumerate(_TURKISH.split(), 1) for name in (turkish, f"{n}月")}

_THIRDS = [
    re.compile(rf"(?:(?:d|de[ck]ad[ea]?) ?)?(?:{spellings})(?: (?:ten|10) (?:days?|daily))?")
    for spellings in (
        r"i|0?1(?:st)?|first|early|上旬?|0?1 10",
        r"ii|0?2(?:nd)?|second|mid(?:dle)?|中旬?|11 20",
        r"iii|0?3(?:rd)?|third|late|last|下旬?|21 (?:2[89]|3[01]|end)",
    )
]

DATE = _any_of(r"date\w* data datum fecha time timestamp period[eo]? datahora yyyy\w* yearmonth dt ^gmt$")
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
    r"week wk kw woche semana semaine settimana days hours? hora minutes? area"
)
SITE = re.compile(
    r"(?:station|site|gauge|gage|stn|estacion|estacao|monitoring location|location|river)"
    r" ?(?:id|no|number|name|code|codigo|reference)?|id"
)
QUANTITY = _any_of(r"param\w* variable measure sens sensor statistic stat units? datatype element")
UNIT = _any_of("units? unidades? unites? einheit uom birimi? 单位 単位")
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
    r"sortants? sorties? lachers? lachures? abgabe rilasci\w* vertedero 出库\w* 放流\w*"
)
EXTREME = _any_of(r"q?max(?:im\w+)? q?min(?:im\w+)? (?:dai|month)lym(?:ax|in) peak")
_LEVELS = (
    r"levels? stage height elev\w* cotas? nivel niveau pegel wasserstand hauteur altura livello cote kotu? "
    r"seviye\w* 水位 高程 標高"
)
_STORAGES = (
    r"storage contents stored reservas? embalsad[oa] almacen\w+ armazen\w+ volume\sutil stock\w* \w*inhalt "
    r"invaso 库容 蓄水量 貯水量"
)
STORED = _any_of(_STORAGES)
_NOT_FLOW = _any_of(
    rf"{_LEVELS} {_STORAGES} capacity depth "
    r"precip\w* prcp rain\w* chuvas? snow\w* swe \w*temp\w* tmax tmin tmean evap\w* peti? aet humidity "
    r"wind\w* rad radiation conductance conductivity turbidity sediment salinity ph velocity "
    r"(?:usgs|wsc)\sparameter "
    r"lluvias? pluies? niederschlag pioggia etp"
)
# Too short to refuse a column for, but enough to say that it is no rival to a flow.
WEATHER = re.compile(r"[pthe]|pr|pp|ppt|ta|tavg|tas|et[0o]?|rh|vp|srad|dayl|wl|gh|ga(?:u)?ge(?: ht)?")
_DEPTH = re.compile(r"\bmm(?: ?d(?:ay)?)?\b|\b(?:spec|specific|inch(?:es)?|km2|mi2|cfsm|in$)\b")
_LENGTH = _any_of("m cm ft feet met(?:er|re)s? degc?")

LIVE = _any_of(
    r"live active use?able useful util|utile? utiles effective accessible viv[oa] aktif above\sdead nutz\w* "
    r"(?:net|conservation)\s(?:stor|vol|cap)\w* 有効 有效 兴利"
)
GROSS = _any_of(r"gross totale?s? bruto? toplam cumul\w* accum\w* acum\w* 总 総")


class Measured(NamedTuple):
    name: str
    measure: str  # of its units
    words: re.Pattern[str]
    dimension: Dimension | None = None  # in a study's `units`


_ENERGY = _any_of(r"energ\w+ enerji gen(?:er\w+)? gerac\w+ power output produ\w+")
_STORAGE = _any_of(rf"{_STORAGES} stor vol(?:um\w*)? cap(?:aci\w+)? haci?m\w* 容量")
_AREA = _any_of(r"areas? surface(?!\s(?:el|lev)) superficie \w*flache alani? 面积 面積")
_ELEVATION = _any_of(rf"{_LEVELS} heights el rl wl wse?l? \w*hohe quota altitude contours?")
INFLOW = Measured("inflow", "water", re.compile(f"{FLOW.pattern}|{_INFLOW.pattern}"), VOLUME)
OUTFLOW = Measured("outflow", "water", _any_of(rf"{_OUTFLOW.pattern} flows? disch\w*"), VOLUME)
ENERGY = Measured("energy", "energy", _ENERGY)
STORAGE, AREA = Measured("storage", "water", _STORAGE, VOLUME), Measured("area", "area", _AREA, SURFACE)
ELEVATION = Measured("elevation", "length", _ELEVATION, LENGTH)
# What a remark may be about, other than the values in hand.
SUBJECT = re.compile(
    rf"{INFLOW.words.pattern}|{_OUTFLOW.pattern}|\b(?:capacity|storage|areas?|evap\w*|rain\w*)\b"
)
_STEM = re.compile(
    r"(?i:storage|flow|charge|release|vol(?:ume)?|elev(?:ation)?|level|area|\bq)|(?<=[a-z]{2})[a-z](?=[A-Z].)"
)

_DISCHARGES = dict.fromkeys(("00060", "72137"), "discharge in cfs") | {"30208": "discharge in m3/s"}
_USGS_CODES = {
    "parameter": _DISCHARGES | {"00065": "gauge height"},
    "statistic": {"00001": "maximum", "00002": "minimum", "00003": "mean"},
}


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
        rest = folded[: word.start()] + " " + folded[word.end() :].lstrip("月")
        if month and (third := third_number(rest)):
            return month, third
    return None


def is_unit(cell: str) -> bool:
    """Whether a heading gives a unit and nothing else."""
    return bool(re.fullmatch(r"[(\[][^)\]]*[)\]]|mm|%|°C|(?i:degc?)", cell)) or is_only_a_unit(cell)


def parted(heading: str) -> str:
    """Folded, and with the words of a name such as EnsMean or storageAF apart."""
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z].)", " ", spelt_out(heading)).replace("%", " percent "))


def is_known(word: str) -> bool:
    """Whether a word of a heading is surely no part of a unit."""
    kinds = (INFLOW.words, _OUTFLOW, _ENERGY, _STORAGE, _AREA, _ELEVATION, LIVE, GROSS, UNIT, DATE)
    return bool(month_number(word)) or any(kind.search(word) for kind in kinds)


def names_inflow(description: str) -> bool:
    return bool(_INFLOW.search(fold(description)))


def names_flow(description: str) -> bool:
    return bool(FLOW.search(fold(description))) or names_inflow(description)


def names_time(heading: str) -> bool:
    words = fold(heading)
    return len(words.split()) <= 5 and any(kind.search(words) for kind in (DATE, YEAR, MONTH, DAY))


def usgs_meaning(kind: str, code: str) -> str:
    return _USGS_CODES[kind].get(code.zfill(5), f"USGS {kind} {code}")


def spelt_out(heading: str) -> str:
    """The heading, with a unit parted from its name, as in storageAF, and with any USGS codes explained."""
    for cut in (stem.end() for stem in _STEM.finditer(heading)):
        if heading[cut:][:1].isalnum() and is_only_a_unit(heading[cut:]):
            return f"{heading[:cut]} {heading[cut:]}"
    codes = re.search(r"(?<![^_ ])(\d{5})(?:_(000\d\d))?$", heading)
    if not codes or not (codes[2] or codes[1] in _USGS_CODES["parameter"]):
        return heading
    return f"{heading}: {usgs_meaning('parameter', codes[1])}, {usgs_meaning('statistic', codes[2] or '3')}"


def kind_of(description: str) -> Kind:
    words = fold(description)
    has_unit, is_flow = bool(units_in(description)), names_flow(words)
    # What follows "below" names a place.
    if _OUTFLOW.search(re.split(r" (?:at|near|nr|above|below) ", words)[0]) and not names_inflow(words):
        return Kind.OUTFLOW
    if not is_flow and (_NOT_FLOW.search(words) or (not has_unit and _LENGTH.search(words))):
        return Kind.OTHER
    if not has_unit and _DEPTH.search(words):
        return Kind.DEPTH
    if EXTREME.search(words):
        return Kind.EXTREME
    return Kind.FLOW if has_unit or is_flow else Kind.UNKNOWN
