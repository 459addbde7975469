"""Units of volume and of flow, as people write them: [multiple] volume [per time] [per area]."""

import re
import unicodedata
from dataclasses import dataclass

UNIT_NAMES = "mcm, m3, km3, ML, af, taf (volume per row) or m3/s, l/s, cfs, ML/d (mean rate)"
_DAY = 86400.0
_CUBIC_FOOT = 0.3048**3
_ACRE_FOOT = 43560 * _CUBIC_FOOT
_GALLON = 231 * 0.0254**3

_ACRE_FEET = r"af|ac(?:res?)? ?f(?:ee|oo)?t"
_CUBIC_METRES = {
    r"(?:cfs|ft3/s) ?days?": _CUBIC_FOOT * _DAY,
    r"(?:cumecs?|m3/s) ?days?": _DAY,
    r"km3|bcm|cubic kilomet(?:er|re)s?": 1e9,
    r"mcm|[mh]m3|mmc|gl|gigalit(?:er|re)s?|cubic hectomet(?:er|re)s?": 1e6,
    r"ml|dam3|megalit(?:er|re)s?": 1e3,
    r"m ?3|cu(?:bic)? ?m(?:et(?:er|re)s?)?|metros cubicos": 1.0,
    r"l(?= ?(?:/|per |s\b))|lit(?:er|re)s?": 1e-3,
    r"maf": 1e6 * _ACRE_FOOT,
    rf"taf|k(?:{_ACRE_FEET})": 1e3 * _ACRE_FOOT,
    _ACRE_FEET: _ACRE_FOOT,
    r"tmc(?:ft)?": 1e9 * _CUBIC_FOOT,
    r"mcft": 1e6 * _CUBIC_FOOT,
    r"ft ?3|cu(?:bic)? ?f(?:ee|oo)?t": _CUBIC_FOOT,
}
_CUBIC_METRES_A_SECOND = {
    r"cumecs?|cms|m3ps": 1.0,
    r"kcfs": 1e3 * _CUBIC_FOOT,
    r"cfs|cusecs?": _CUBIC_FOOT,
    r"lps": 1e-3,
    r"mgd": 1e6 * _GALLON / _DAY,
}
_SECONDS = {r"s|secs?|second[se]?|seg(?:undo)?": 1.0, r"min(?:ute)?": 60.0, r"h|hr|hour": 3600.0}
_SECONDS |= {r"d|day|dia|jour": _DAY, r"a|y|yr|year|annum": 365.25 * _DAY}
_CAPITALS = {"ml": "ML", "gl": "GL", "mm3": "Mm3"}
_MONTH = r"mo|mon|mth|month|mes|mois"
_MULTIPLES = {
    r"thousands?|tsd|000s?": 1e3,
    r"mill?ions?|mill|mio|mln|mn|m(?= )|millones|milhoes": 1e6,
    r"billions?": 1e9,
}
_POWER = r"(?:10 ?[\^*]* ?|1?e\+?0?)([3-9])|1((?:[, ]?0){2,})s?"
_MULTIPLE = rf"(?:{'|'.join(_MULTIPLES)}|{_POWER})"
# "Mil" is a thousand in Spanish and a million elsewhere.
_DOUBTFUL = r"(?:mil|miles|k|lakhs?|crores?|hundreds?|tens|fraction|10)(?= )"
_UNIT = re.compile(
    rf"(?<![a-z0-9])(?:(?:x ?)?(?:(?P<multiple>{_MULTIPLE})|(?P<doubt>{_DOUBTFUL}))"
    r"(?: of| de)?[ x*(]*)?"
    rf"(?P<base>{'|'.join([*_CUBIC_METRES, *_CUBIC_METRES_A_SECOND])})"
    rf"(?:(?: ?/ ?| per | por | par | a | ?(?![ay]|min))"
    rf"(?P<time>{'|'.join([*_SECONDS, _MONTH])})(?: ?1)?)?(?![a-z0-9])"
    rf"(?:\)? ?\(?(?:[x*] ?|in |(?<=\()'?)(?P<after>{_MULTIPLE})(?![a-z0-9]))?"
    r"(?P<more> ?(?:/|per ) ?(?:km|mi|sq|ha|week|wk))?"
)


@dataclass(frozen=True)
class Unit:
    name: str
    mcm: float  # in a row or, for a rate, in a day
    is_rate: bool
    monthly_only: bool = False


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[mM])[\ufffd?üłі](?![^\W\d])", "3", text)  # a cube from another code page
    text = unicodedata.normalize("NFKD", text.replace("×", "x")).casefold()
    text = re.sub(r"(?<![\d-])(?:(?:10\^?|1e)[-−]0?\d|0[.,]0*1)(?!\d)", "fraction ", text)
    text = re.sub(r"[\u0300-\u036f]|(?<=[a-z])(?:\^|\*\*)", "", text)
    return re.sub(r"[-−_.·\s]+", " ", text).strip()


def _look_up(table: dict[str, float], text: str) -> float | None:
    # The slash lets a bare "l" match, which counts only before a time.
    found = (size for spelling, size in table.items() if re.match(rf"(?:{spelling})/$", text + "/"))
    return next(found, None)


def _multiple(text: str | None) -> float:
    if text is None:
        return 1.0
    if power := re.fullmatch(_POWER, text):
        return 10.0 ** (int(power[1]) if power[1] else power[2].count("0"))
    return next(size for spelling, size in _MULTIPLES.items() if re.match(rf"(?:{spelling}) $", text + " "))


def _unit(found: re.Match[str]) -> Unit:
    scale = _multiple(found["multiple"]) * _multiple(found["after"]) / 1e6
    name = re.sub(r"^m3 ?s( ?1)?$", "m3/s", found[0])
    name = re.sub(r"\b(?:ml|gl|mm3)\b", lambda symbol: _CAPITALS[symbol[0]], name)
    if rate := _look_up(_CUBIC_METRES_A_SECOND, found["base"]):
        return Unit(name, scale * rate * _DAY, is_rate=True)
    volume = scale * (_look_up(_CUBIC_METRES, found["base"]) or 0.0)
    if seconds := _look_up(_SECONDS, found["time"] or ""):
        return Unit(name, volume * _DAY / seconds, is_rate=True)
    return Unit(name, volume, is_rate=False, monthly_only=bool(found["time"]))


def units_in(text: str) -> list[Unit]:
    """The units that a heading or a sentence names. A flow per area is not one."""
    return [_unit(found) for found in _UNIT.finditer(_plain(text)) if not (found["more"] or found["doubt"])]


def has_lone_multiple(text: str) -> bool:
    """Whether a text says "in thousands" or "x 1000" apart from any unit."""
    lone = rf"(?:\b(?:in|by|x) |\bx|\((?:'|(?![1-9])))(?:{_MULTIPLE}|hundreds)(?![a-z0-9]| (?!of\b)[a-z0-9])"
    return bool(re.search(lone, _UNIT.sub(" ", _plain(text))))


def parse_unit(text: str) -> Unit:
    found = _UNIT.fullmatch(_plain(text))
    if not found or found["more"] or found["doubt"]:
        raise ValueError(f"{text!r} is not a unit of volume or flow; use {UNIT_NAMES}")
    return _unit(found)
