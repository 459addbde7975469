"""What is valid YAML, but not what the study's author meant. Each slip is a node and its cause."""

import re
from collections.abc import Iterator
from itertools import pairwise

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from reservoir._util.calendar import MONTHS

Slip = tuple[Node, str]
MOST_REPEATED = 100_000
WINDOWS_PATH = (
    "a backslash in double quotes starts an escape; write a Windows path in single quotes, or with /"
)
_PLAIN_NUMBERS = (
    "Write a number with a decimal point and no thousands separator, and put a space after each comma "
    "between values"
)
_DEEPEST = 40
_TEXTS = ("name", "output", "path", "column", "sheet", "where", "currency")
_WITH_COMMAS = re.compile(r"-?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d+,\d+|[1-9]\d{0,2}(?:\.\d{3})+,\d+)")


def _children(node: Node) -> list[Node]:
    if isinstance(node, MappingNode):
        return [part for pair in node.value for part in pair]
    return node.value if isinstance(node, SequenceNode) else []


def runaway_aliases(root: Node) -> Iterator[Slip]:
    """Aliases are counted, and never expanded: ten lines of them can stand for a billion values."""
    measured: dict[Node, tuple[int, int]] = {}  # size and depth
    entered, pending, repeated = set(), [(root, False)], 0
    while pending:
        node, is_done = pending.pop()
        if is_done:
            below = [measured[child] for child in _children(node)]
            measured[node] = 1 + sum(size for size, _ in below), 1 + max((d for _, d in below), default=0)
            if measured[node][1] > _DEEPEST:
                yield node, f"is nested over {_DEEPEST} deep, which no study is"
                return
        elif node in measured:
            if (repeated := repeated + measured[node][0]) > MOST_REPEATED:
                yield (
                    node,
                    f"aliases (*name) repeat more than the limit of {MOST_REPEATED:,} values; use fewer",
                )
                return
        elif node in entered:
            yield node, "holds an alias (*name) of itself, so it has no end; write the values out"
            return
        else:
            entered.add(node)
            pending += [(node, True), *((child, False) for child in reversed(_children(node)))]


def _entries(
    node: Node, key: str = "", parent: Node | None = None
) -> Iterator[tuple[str, Node, Node | None]]:
    """Every node under its dotted key, with the node that holds it."""
    yield key, node, parent
    if isinstance(node, MappingNode):
        for name, value in node.value:
            if isinstance(name, ScalarNode) and name.value != "<<":
                yield from _entries(value, f"{key}.{name.value}".lstrip("."), node)
    elif isinstance(node, SequenceNode):
        for at, item in enumerate(node.value):
            yield from _entries(item, f"{key}[{at + 1}]", node)


def mistakes(root: Node) -> Iterator[Slip]:
    lines: dict[str, int] = {}
    for key, node, parent in _entries(root):
        if number := _split_number(key, node, parent):
            yield node, f"{key}: the comma in {number} parts two values. {_PLAIN_NUMBERS}"
            if isinstance(node, MappingNode):
                return  # its stray parts would be reported as keys
        elif isinstance(node, MappingNode):
            seen = set()
            for name in (name for name, _ in node.value if isinstance(name, ScalarNode)):
                if name.value in seen:
                    yield name, f"the key {name.value} is given twice; keep one"
                    return
                seen.add(name.value)
        elif key in lines:
            yield node, f"the key {key} is given twice, here and on line {lines[key]}; keep one"
            return
        else:
            lines[key] = node.start_mark.line + 1
        is_quoted = isinstance(node, ScalarNode) and node.style == '"'
        if is_quoted and key.endswith(("path", "output")) and not node.value.isprintable():
            yield node, f"{key}: {WINDOWS_PATH}"


def _joined(node: Node) -> list[str]:
    """The values in brackets or braces as they look, with those that only a comma parts as one."""
    texts: list[str] = []
    end = None
    for child in _children(node) if getattr(node, "flow_style", False) else ():
        if not isinstance(child, ScalarNode) or child.style or not child.value:
            continue
        if (
            end is not None
            and child.start_mark.index == end + 1
            and child.value[0].isdigit()
            and texts[-1][-1].isdigit()
        ):
            texts[-1] += f",{child.value}"
        else:
            texts.append(child.value)
        end = child.end_mark.index
    return texts


def _split_number(key: str, node: Node, parent: Node | None) -> str | None:
    """A number such as 1,800 or 0,85, which YAML reads as two."""
    texts = _joined(node)
    joined = [text for text in texts if "," in text]
    if not joined or isinstance(node, MappingNode):
        return next(iter(joined), None)
    if not re.fullmatch(r"sweep\.values\.[^[]*", key):
        # Elsewhere a list of the right length shows that its commas are meant.
        beside = [other for other in _children(parent or node) if isinstance(other, SequenceNode)]
        right = {MONTHS, *(len(other.value) for other in beside if "," not in "".join(_joined(other)))}
        if len(node.value) in right:
            return None
    if len(texts) > 1:
        return next((text for text in joined if _WITH_COMMAS.fullmatch(text) or ";" in text), None)
    # With no space at all, [100,200,300] is a list. But [1,800,2,500] zigzags, and 000 is no number.
    parts = texts[0].split(",")
    if not all(map(str.isdecimal, parts)):
        return texts[0] if ";" in texts[0] else None
    rises = [int(after) > int(before) for before, after in pairwise(parts)]
    zigzags = len(parts) > 2 and rises == [True, False] * (len(parts) // 2 - 1) + [True]
    is_split = zigzags or re.search(r",0\d|^[1-9],\d{3}$", texts[0])
    return ",".join(parts[:2]) if is_split else None


def texts_cut_short(root: Node, text: str) -> Iterator[Slip]:
    """A # after a space starts a comment, even in `name: Dam #2`."""
    for key, node, _ in _entries(root):
        is_bare_text = isinstance(node, ScalarNode) and not node.style and key.rpartition(".")[2] in _TEXTS
        if is_bare_text and (cut := re.compile(r" #[^\s#].*").match(text, node.end_mark.index)):
            whole = node.value + cut[0]
            yield (
                node,
                f"{key} is read as {node.value!r}, because # starts a comment. "
                f"To keep it all, write {whole!r} in quotes",
            )
