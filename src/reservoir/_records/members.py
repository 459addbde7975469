"""Tell a forecast's equally likely members from the statistics and observations beside them."""

import re
from collections import Counter

import numpy as np

from reservoir._records import words
from reservoir._records.reading import Reading, listed, quoted
from reservoir._util.arrays import Floats
from reservoir._util.errors import InputError

MEMBER = re.compile(
    r"\b(?:members?|mbr|ens\w*|traces?|reali[sz]\w+|runs?|number|\w*cenario|miembro|membro)\b"
)
_QUANTILE = r"percent(?:ile)?|pctl?|(?:quan|quar|terc|dec)\w*ile|(?:non)?exceed\w*"
UNEQUAL = re.compile(
    rf"\b(?:({_QUANTILE})|prob\w*|likely|weight|low(?:er|est)?|high(?:er|est)?|upper|dry|wet|best|worst|\w+imistic)s?\b"
)
_OTHER = re.compile(
    r"\b(?:ens|ensemble)?(?:mean|average|avg|median[ae]?|(?:min|max)(?:im\w+)?|total|sum|st?d\w*|spread|range|"
    r"medi[ao]|promedio|moyenne|mittel\w*|ortalama|mlt|lt[am]|normal|clim\w*|hist\w*|obs|observ\w+|actual|measured|"
    r"verif\w+|det|deterministic|hres|official|lead\w*|horizon|step|issued?|init\w*|index|unnamed)s?\b|平均|均值|实测"
    r"|\b(?:recorded|gauged|last year|persistence|reference|(?:re)?analysis|hindcast|iqr)\b"
    r"|gemessen|beobacht|中位|中央値|实绩|実績|观测|観測"
    r"|^(?:year|month|week|day|date|time|site|station|(?:id|no|lat|long?)\b|latitude|longitude|flag)\D*$"
)
NO_INFLOW = (words.Kind.OTHER, words.Kind.OUTFLOW)
_CUBE = re.compile(r"(?<=[mt])\^?[3³](?=[ _]?[/)\]s])")  # whose 3 numbers no member
_CONTROL = re.compile(r"\b(?:control|ctr?l|cf|unperturbed)\b")
_RANK = re.compile(r"(?i)(?<![a-z\d])(?:p|q|pct?|po?e)[ _-]?(\d*\.?\d+)|(\d*\.?\d+) ?(?:th|pc?|%)(?![a-z\d])")


def members_among(labels: list[str], reading: Reading) -> list[bool]:
    """Words that most labels share, as in obs_1981 and obs_1982, say nothing against any of them."""
    spelt = [re.findall(r"\d+|[^\W\d]+", words.parted(_CUBE.sub("", label))) for label in labels]
    counts = Counter(word for label in spelt for word in set(label))
    most = min(max(3, len(labels) // 2 + 1), max(2, len(labels)))
    own = [" ".join(word for word in label if counts[word] < most or word.isdigit()) for label in spelt]
    # Members are numbered 1, 2, 3. Percentiles skip numbers.
    ranks = {label: float(found[1] or found[2]) for label in labels if (found := _RANK.search(label))}
    steps, highest = set(np.diff(sorted(ranks.values()))), max(ranks.values(), default=0)
    are_ranks = not steps & {0, 1} and highest != 1 and highest <= 100
    are_numbered = sum(bool(re.search(r"\d", text)) for text in own) >= max(3, most)
    kept = []
    for label, text in zip(labels, own, strict=True):
        is_odd = are_numbered and not re.search(r"\d", text) and not _CONTROL.search(text)
        unequal = UNEQUAL.search(words.parted(label))
        is_no_flow = len(text) > 2 and not re.search(r"\d", text) and words.kind_of(text) in NO_INFLOW
        is_statistic = (are_ranks and label in ranks) or (unequal and (is_odd or unequal[1]))
        kept.append(not (_OTHER.search(text) or is_no_flow or is_statistic or (is_odd and not label)))
        if kept[-1] and (unequal or is_odd):
            raise _not_members([label])
    if not any(kept):
        raise _not_members(labels)
    if others := [quoted(label) for label, is_kept in zip(labels, kept, strict=True) if not is_kept]:
        reading.remark("not_members", f"Left out of the forecast as no members: {listed(others)}.")
    return kept


def check_members(labels: list[str], volumes: Floats, reading: Reading) -> None:
    if 1 < len(set(labels)) < len(labels) and all(re.search(r"\d", label) for label in labels):
        raise InputError("repeats its members' names, as when it holds several sites; keep one site's")
    # Percentiles under bare numbers are round, skip some, and are in order of size.
    found = [re.fullmatch(r"(?i)(?:ex?)?[ _-]?(\d*\.?\d+)", label) for label in labels]
    ranks = np.array([float(number[1]) if number else np.inf for number in found])
    if ranks.size > 1 and ranks.max() <= 100 and (np.diff(np.sort(ranks)) != 1).all():
        rises = np.diff(volumes[ranks.argsort()].sum(axis=1))
        if ((rises >= 0).all() or (rises <= 0).all()) and ((ranks % 5 == 0).mean() > 0.5 or ranks.max() < 1):
            raise _not_members(labels)
    # Statistics with no telling name stand at either end. Among few values a member may match by chance.
    count = len(labels)
    ends = [(at, volumes[at + 1 :]) for at in range(3)] + [(at, volumes[:at]) for at in range(count)[-3:]]
    for at, rest in (end for end in ends if len(end[1]) > 3 and volumes.shape[1] > 1):
        misses = np.abs([rest.mean(axis=0), np.median(rest, axis=0)] - volumes[at])
        if rest.std(axis=0).any() and (misses <= rest.std(axis=0) / 20).all(axis=1).any():
            doubt = f"the forecast's member {at + 1} of {count} equals the mean or median of the others"
            reading.warn("like_a_mean", f"{doubt}. If it is one, take it out.")


def _not_members(labels: list[str]) -> InputError:
    names = listed(map(quoted, labels), 4)
    return InputError(f"has {names}, unlike equally likely members; give those alone, and number them")
