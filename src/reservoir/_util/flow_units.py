"""Units as people write them in their files: [multiple] base [per time] [per area].

A measure is "water" (a volume or a flow), "energy" (or power), "area" or "length".
"""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

UNIT_NAMES = "mcm, m3, km3, ML, af, taf (volume per row) or m3/s, l/s, cfs, ML/d (mean rate)"
_DAY = 86400.0
_FOOT = 0.3048
_CUBIC_FOOT = _FOOT**3
_ACRE_FOOT = 43560 * _CUBIC_FOOT
_GALLON = 231 * 0.0254**3

_FEET, _METRES, _LITRES = r"f(?:ee|oo)?t", r"m(?:et(?:er|re|ro)s?)?", r"lit(?:er|re)s?"
_ACRE_FEET = rf"af|ac(?:res?)? ?{_FEET}"
_CUBIC_METRES = {
    rf"(?:cfs|ft3/s|second {_FEET}) ?days?|sfd|dsf": _CUBIC_FOOT * _DAY,
    r"(?:cumecs?|m3/s) ?days?": _DAY,
    r"km3|bcm|cubic kilomet(?:er|re)s?": 1e9,
    rf"mcu?m|[mh]m3|mmc|gl|giga ?{_LITRES}|cubic hectomet(?:er|re)s?|hectometros cubicos": 1e6,
    rf"(?:ha|hectare) {_METRES}": 1e4,
    rf"ml|dam3|mega ?{_LITRES}": 1e3,
    r"m ?3|(?!cum (?:vol|stor|cap|area))cu(?:bic)? ?m(?:et(?:er|re)s?)?|metros cubicos|metrekup"
    rf"|kilo ?{_LITRES}": 1.0,
    rf"l(?= ?(?:/|per |s\b))|{_LITRES}": 1e-3,
    r"maf": 1e6 * _ACRE_FOOT,
    rf"taf|k(?:{_ACRE_FEET})": 1e3 * _ACRE_FOOT,
    _ACRE_FEET: _ACRE_FOOT,
    r"tmc(?:ft)?": 1e9 * _CUBIC_FOOT,
    r"mcft": 1e6 * _CUBIC_FOOT,
    rf"ft ?3|cu(?:bic)? ?{_FEET}": _CUBIC_FOOT,
    # A gallon alone may be either.
    r"us ?gal(?:lons?)?": _GALLON,
    r"imp(?:erial)? ?gal(?:lons?)?": 4.54609e-3,
}
_CUBIC_METRES_A_SECOND = {
    r"cumecs?|cms|m3ps": 1.0,
    r"kcfs": 1e3 * _CUBIC_FOOT,
    r"cfs|cusecs?": _CUBIC_FOOT,
    r"lps": 1e-3,
    r"mgd": 1e6 * _GALLON / _DAY,
}
_MEGAWATTS = {
    r"(?:kw|kilo ?watts?)": 1e-3,
    r"(?:a?mw|mega ?watts?)": 1.0,
    r"(?:gw|giga ?watts?)": 1e3,
    r"(?:tw|tera ?watts?)": 1e6,
}
_SQUARE_KILOMETRES = {
    r"km ?2|sq(?:uare)? ?(?:kms?|kilomet(?:er|re)s?)": 1.0,
    r"ha|hm2|hectare(?:a?s)?|hektar": 0.01,
    rf"m2|sq(?:uare)? ?{_METRES}": 1e-6,
    r"ac|acres?": 43560 * _FOOT**2 / 1e6,
    r"mi2|sq(?:uare)? ?mi(?:les?)?": (5280 * _FOOT) ** 2 / 1e6,
    rf"ft2|sq(?:uare)? ?{_FEET}": _FOOT**2 / 1e6,
    r"亩": 1 / 1500,
}
_DATUM = r"(?:a?msl|asl|snm|ahd|aod|nh?n|rl|ng[fv]\w*|navd\d*)?"


class _Measure(NamedTuple):
    amounts: dict[str, float]
    rates: dict[str, float]
    in_metric_unit: float = 1.0  # the amounts that make one MCM, MWh, km² or m
    in_a_day: float = _DAY  # the times, of a rate, that make a day


_MEASURES = {
    "water": _Measure(_CUBIC_METRES, _CUBIC_METRES_A_SECOND, 1e6),
    "energy": _Measure(
        {rf"{power} ?h(?:ou)?r?s?": size for power, size in _MEGAWATTS.items()},
        {rf"{power}(?:med|medios?|mes|avg)?": size for power, size in _MEGAWATTS.items()},
        in_a_day=24,
    ),
    "area": _Measure(_SQUARE_KILOMETRES, {}),
    "length": _Measure({_METRES + _DATUM: 1.0, f"{_FEET}{_DATUM}|f(?:a|am|m)sl": _FOOT, "cm": 0.01}, {}),
}
_SECONDS = {r"s|secs?|second[se]?|seg(?:undo)?": 1.0, r"min(?:ute)?": 60.0, r"h|hr|hour": 3600.0}
_SECONDS |= {r"d|day|dia|jour": _DAY, r"a|y|yr|year|annum|an|anno|ano": 365.25 * _DAY}
# "A" and "year" are words too, so they follow a unit directly only as in "hm3 a-1", or at the end.
_PER = r"\)?,? ?\(?(?:/ ?|per )| por | par | pro | al? | ?(?![ay]|min)| (?=(?:a|y|yr|year) 1\b|y(?:ea)?r\)?$)"
_MONTH = r"mo|mon|mth|month|mes|mois"
_SYMBOLS = ("ML", "GL", "Mm3", "kW", "MW", "GW", "TW", "kWh", "MWh", "GWh", "TWh")
_MULTIPLES = {
    r"thousands?|thous|tsd|000s?|tausend|mila|milliers?|miles de|milhares|bin|tys|ribu|nghin|тыс": 1e3,
    r"lakhs?": 1e5,
    r"mill?ions?|mill|mio|mln|mn|m(?= )|millones|milhoes|milyon|milioni|millionen|miljoen|juta|trieu"
    r"|млн|ล้าน": 1e6,
    r"crores?": 1e7,
    r"mil millones|billions?|bn|milliard(?:s|en)?|milyar|mld|mrd|млрд": 1e9,
}
_POWER = r"(?:10 ?[\^*]* ?|1?e\+?0?)([3-9])|1((?:[, ]?0){2,})s?"
_MULTIPLE = rf"(?:{'|'.join(_MULTIPLES)}|{_POWER})"
# "Mil" is a thousand in Spanish and a million elsewhere.
_DOUBTFUL = r"(?:mil|miles|k|hundreds?|tens|fraction|10)(?= )"
_NUMERALS = {"十": 1e1, "百|백": 1e2, "千|천": 1e3, "万|萬|만": 1e4, "亿|億|억": 1e8}
_IN_ENGLISH = {
    r"立方公?[米尺]|立米|(?<=[万萬亿億])方|(?:куб ?м|м ?3)|ลบ ม": "m3",
    r"平方(?:千米|公里)|км ?2|ตร กม": "km2",
    r"平方米": "m2",
    r"公顷|\bга\b": "ha",
    r"千瓦时|квт ?ч": "kwh",
    r"(?<=\()(?:米|м|ม ?(?:รทก ?)?)(?=\))": "m",
    r"[/每] ?(?:秒|(?:sn|saniye|sek|sekunde|det|detik|с|сек)\b)": "/s",
    r"[/每] ?(?:[日天]|(?:gun|tag|giorno|сут)\b)": "/d",
    r"[/每] ?(?:月|(?:ay|monat|mese|мес)\b)": "/month",
    r"[/每] ?(?:年|(?:yil|jahr|jaar|год)\b)| p ?a\b|,? \(?annual(?:i[sz]ed| rate)\b": "/yr",
}
_DOTTED = re.compile(r"\b(?:c f s|c m s|m c m|t m c|m g d|(?:[tm] )?a f|(?:a )?m s l)\b")
# These show that a text holds a unit, even where it is none that can be read.
_PART_OF_A_UNIT = re.compile(
    r"(?<!\d)(?<!\d )%|\('\)|(?:\(|\bin )mm\b|/ ?10{2,}\b|"
    r"\b(?:(?:[kmb]|kilo|mega)?gal(?:lon)?s?(?! [a-z])|gallons|d[ou]n[au]ms?|feddans?|"
    r"mg|gp[mdh]|bbls?|barrels|cubic|cu|m?sq\w{0,2}|square (?:y|in|ch)\w+|yards|inch(?:es)?|"
    r"ton(?:ne)?s|per ?cent|pct|\w*(?:joule|btu|lit(?:er|re))s?|(?:[cdg]m|yd)3)(?![a-z0-9])"
)
_ROUND = r"1(?:[, ]?0){2,}\b"
# A figure such as "capacity 500 MCM" or "mean flow 12 m3/s" says nothing sure of the table.
_FIGURE = re.compile(
    r"(?<![\w^*.])(?!(?:(?<=[( ]')|(?<=\b1[, ]))000|1(?:[, ]?0){2,}\b|10 ?[\^*³⁴⁶⁸3-9]|(?:1[89]|20)\d\d\b)"
    r"\d[\d.,]*[ ,]*(?:(?:thousand|[mb]illion)s? )?(?:cubic )?[^\W\d][\w/^³-]*"
)
# A round number is a multiple only where a unit is due, as in "in 1000 m3", and "(100 MCM)" is never one.
_ROUND_FIGURE = re.compile(
    r"(?i)(^(?:\W*(?:(?:in)?flows?|volumes?) |.*?(?:\b(?:in|en|em|units?|einheit|unidad\w*)\b\W*|[x×*] ?)"
    rf"|\W*){_ROUND}|[(\[]{_ROUND}(?! ?(?:mcm|[mhk]m[23²³]|taf|[mg]w|mil)))"
    rf"|(?<![\w.]){_ROUND} ?[^\W\d][\w/^³-]*"
)
_ORDINARY = re.compile(
    r"(?:in|en|em|of|de|as|are|is|and|or|per|at|to|units?|all|values?|data|mean|avg|ave|average|totals?|tot|"
    r"sum|net|gross|live|active|usable|daily|monthly|annual|day|month|end|eo[mp]|obs|observed|est|sim|adj|"
    r"calc|raw|min|max|new|old|dam|lake|res|pool|out|gen|cum|(?:re)?survey|natural|gauged|val|ts|used?|now|"
    rf"rel|sold|act|mod|incl?|excl|mth|dly|wy|[12]\d{{3}}|{_DATUM})?"
)
# Unlike the code of a site, a unit's symbol is made of prefixes, an amount and a time: Mcf, kL, lpm.
_LIKE_A_SYMBOL = re.compile(
    r"(?=\w{2,4}$)[bcdghkmpt]{0,2}(?:[fgjlmtuw]|a[cf]?|c[fmy]?|ft|va|cal|oe|yd)(?:p?[adhmsy]|yr|hr)?"
    r"|[a-z]{2,4}[23]|[a-z]?m3[a-z]|[^\W\da-z]{2,4}|k|10{3,}|mi[gl][a-z]?|mn|th[os]d?|m?cubes?|cuyd|haft|acin?"
    r"|[a-z]{1,2}g(?:pm|d|al)|[km]{1,2}bb?l|k?sfd?|m{1,2}q|ton|ares|dun|rai|pi?es|pieds"
)


@dataclass(frozen=True)
class Unit:
    name: str
    size: float  # in MCM, MWh, km² or m: of a row or, for a rate, of a day
    is_rate: bool = False
    monthly_only: bool = False

    def agrees_with(self, other: "Unit", daily: bool = False) -> bool:
        """On daily rows a volume and that volume a day are the same."""
        return math.isclose(self.size, other.size, rel_tol=1e-6) and (daily or self.is_rate == other.is_rate)


@cache
def _grammar(measure: str) -> re.Pattern[str]:
    amounts, rates, *_ = _MEASURES[measure]
    multiple = "(?!)" if measure == "length" else _MULTIPLE
    time = "|".join([*_SECONDS, _MONTH]) if rates else "(?!)"
    return re.compile(
        rf"(?<![a-z0-9ß-ɏ])(?:(?:x ?)?(?:(?P<multiple>{multiple})|(?P<doubt>{_DOUBTFUL}))"
        r"(?: of| d[ei]| d')?[ x*(]*)?"
        rf"(?:(?P<amount>{'|'.join(amounts)})|(?P<rate>{'|'.join(rates) or '(?!)'}))"
        rf"(?:(?:{_PER})"
        rf"(?P<time>{time})(?: ?1)?)?(?![a-z0-9])"
        rf"(?:\)? ?\(?(?:[x*] ?|in |(?<=\()'?)(?P<after>{multiple})(?![a-z0-9]))?"
        r"(?P<more> ?(?:/|per ) ?(?:km|mi|sq|ha|week|wk)"
        r"|(?(time)(?!)|(?(rate)(?!)|(?:/| per )(?!row|period|step|time|de[ck]ad|ten)[^\W\d])))?"
    )


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = re.sub(r"^\W*Ft\.? (?!Above|Msl)(?=[A-Z][a-z]{2})|\bM&I\b", "", text)  # a fort, or a demand
    text = re.sub(r"(?<=[mM])[\ufffd?üłі](?![^\W\d]|\.\w)", "3", text)  # a cube from another code page
    text = unicodedata.normalize("NFKD", text.replace("×", "x").replace("ı", "i")).casefold()
    text = re.sub(r"(?<![\d-])(?:(?:10\^?|1e)[-−]0?\d|0[.,]0*1)(?!\d)", "fraction ", text)
    text = unicodedata.normalize("NFC", re.sub(r"[\u0300-\u036f]|(?<=[a-z])(?:\^|\*\*)", "", text))
    text = re.sub(r"[-−_.·\s]+", " ", text).strip()
    for foreign, english in _IN_ENGLISH.items():
        text = re.sub(foreign, english, text)
    # Numerals multiply, as 百万 is a hundred ten-thousands. Before another character they are part of a name.
    text = re.sub(
        f"(?:{'|'.join(_NUMERALS)})+(?= ?(?:[a-z亩吨톤)]|$)|トン)",
        lambda run: f" {math.prod(_look_up(_NUMERALS, numeral) for numeral in run[0]):.0f} ",
        text,
    )
    return _DOTTED.sub(lambda letters: letters[0].replace(" ", ""), " ".join(text.split())).replace("( ", "(")


def _look_up(table: dict[str, float], text: str | None) -> float:
    """Or 0. A bare "l" or "m" is a spelling only before something else, for which the slash stands."""
    found = (size for spelling, size in table.items() if re.match(rf"(?:{spelling}) /$", f"{text} /"))
    return next(found, 0.0)


def _multiple(text: str | None) -> float:
    if power := re.fullmatch(_POWER, text or ""):
        return 10.0 ** (int(power[1]) if power[1] else power[2].count("0"))
    return _look_up(_MULTIPLES, text) or 1.0


def _unit(found: re.Match[str], measure: str) -> Unit:
    amounts, rates, in_metric_unit, in_a_day = _MEASURES[measure]
    scale = _multiple(found["multiple"]) * _multiple(found["after"]) / in_metric_unit
    name = re.sub(r"^m3 ?s( ?1)?$", "m3/s", found[0])
    for symbol in _SYMBOLS:
        name = re.sub(rf"\b{symbol.lower()}\b", symbol, name)
    if rate := _look_up(rates, found["rate"]):
        return Unit(name, scale * rate * in_a_day, is_rate=True)
    amount = scale * (_look_up(amounts, found["amount"]) or math.nan)
    if seconds := _look_up(_SECONDS, found["time"]):
        return Unit(name, amount * _DAY / seconds, is_rate=True)
    return Unit(name, amount, monthly_only=bool(found["time"]))


def _without_units(text: str, before: str | None = None) -> str:
    """Less the units of each measure that comes before that one: "acre-feet" is neither acres nor feet."""
    text = _plain(text)
    for measure in _MEASURES:
        if measure == before:
            break
        text = _grammar(measure).sub(" ", text)
    return text


def _is_whole(found: re.Match[str]) -> bool:
    return not (found["more"] or found["doubt"])


def units_in(text: str, measure: str = "water") -> list[Unit]:
    """The units that a heading or a sentence names. A flow per area is not one."""
    matches = _grammar(measure).finditer(_without_units(text, measure))
    return [_unit(found, measure) for found in matches if _is_whole(found)]


def without_figures(text: str) -> str:
    return _ROUND_FIGURE.sub(r"\1", _FIGURE.sub(" ", text))


def names_unit(text: str) -> bool:
    return _without_units(text) != _plain(text)


def is_only_a_unit(text: str) -> bool:
    return any(_grammar(measure).fullmatch(_plain(text)) for measure in _MEASURES)


def parse_unit(text: str) -> Unit:
    found = _grammar("water").fullmatch(_plain(text))
    if not found or not _is_whole(found):
        raise ValueError(f"{text!r} is not a unit of volume or flow; use {UNIT_NAMES}")
    return _unit(found, "water")


def has_lone_multiple(text: str) -> bool:
    """Whether a text says "in thousands" or "x 1000" apart from any unit."""
    lone = rf"(?:\b(?:in|en|by|x) |\bx|\((?:'|(?![1-9])))(?:{_MULTIPLE}|hundreds)"
    return bool(re.search(lone + r"(?![a-z0-9]| (?!of\b)[a-z0-9])", _without_units(text)))


def is_partly_read(text: str, measure: str, is_known: Callable[[str], bool]) -> bool:
    """Whether a text surely says more of its unit than `units_in` reads, in words that are not known."""
    rest, matches = _without_units(text), list(_grammar(measure).finditer(_without_units(text, measure)))
    has_unit = any(map(_is_whole, matches))
    if has_lone_multiple(text) or _ends_in_a_multiple(rest, bracketed=has_unit):
        return True
    if has_unit:
        return any(_may_follow_a_multiple(found, is_known) for found in matches)
    return bool(matches or _PART_OF_A_UNIT.search(rest))


def _ends_in_a_multiple(text: str, bracketed: bool) -> bool:
    """As "m3, millions" does without its unit. A bare 1000 outside brackets may be a gauge's number."""
    found = re.search(rf"(?<![a-z0-9])(?!(?:mill|mn|m|bin|mila)\b)({_MULTIPLE}) *(?:[(\[,]|([)\]])|$)", text)
    return bool(found and (not found[1].isdecimal() or (bracketed and found.groups()[-1])))


def _may_follow_a_multiple(found: re.Match[str], is_known: Callable[[str], bool]) -> bool:
    """An unknown word just before a small unit, as in "(zillion m3)", may be a foreign multiple."""
    is_small = re.match(r"m ?[23]|cu|ft ?3|lit|kwh", found["amount"] or "")
    before = re.search(r"([(\[][^)\]]*?)?([^\s(\[,:;=)\]'’]+) ?$", found.string[: found.start()])
    if not is_small or not before or _look_up(_SECONDS, found["time"]) == 1:
        return False
    if _ORDINARY.fullmatch(word := before[2]) or is_known(word) or is_only_a_unit(word):
        return False
    if before[1]:  # in brackets
        return not word.endswith(("ed", "al", "ly"))
    return bool(re.match(r"[a-z]{1,4}il[ijl]?[aoj]|[mb]il|t[iuy]s|.*[^a-z]", word)) and before.start() > 0


def may_hold_a_unit(heading: str, is_known: Callable[[str], bool]) -> bool:
    """Whether no ordinary word explains its brackets, what follows "in" or "unit:", or a last symbol."""
    plain = _plain(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", heading))
    lead = r"\b(?:in|en) (?=\w{1,4}$|\w+s$)|\bper |(?<!\b[du])/|(?:unit\w*|einheit|unidad\w*) ?[:=] ?"
    places = re.findall(rf"[(\[]([^)\]]*)|(?:{lead})(\w+)$", plain)
    words = [word for place in places for word in re.split(r"\W+", " ".join(place))]
    last = re.findall(r"\w[ ,:]+(?<!lake )(?<! at )(?<! of )(\w+)$", plain)
    words += filter(_LIKE_A_SYMBOL.fullmatch, last)
    return names_unit(heading) or not all(_ORDINARY.fullmatch(word) or is_known(word) for word in words)
