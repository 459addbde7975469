"""A digest of the code that a script runs. Snakemake itself notices no edit to a package.

It follows the script's imports through the package and hashes their syntax trees, so comments, docstrings
and layout are free to change. Data files count with the module that sits beside them.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from reservoir._util.user_cache import cache_home

_PACKAGE = Path(__file__).parents[1]
# A new release of these can change a number or a page.
LIBRARIES = {
    name: name
    for name in ("altair", "duckdb", "highspy", "jinja2", "numba", "numpy", "pandas", "pyarrow", "scipy")
} | {"python_calamine": "python-calamine", "vl_convert": "vl-convert-python"}
_FINDING_DATA = ("'__file__'", "'importlib.resources'", "'resources'", "'PackageLoader'")
_READER = sys.version.encode() + Path(__file__).read_bytes()
installed_version = cache(version)


class Code(NamedTuple):
    digest: str
    files: frozenset[Path]
    libraries: frozenset[str] = frozenset()


class _Syntax(NamedTuple):
    digest: str
    imported: list[str]  # modules, with the packages above them
    finds_data: bool


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement that can run. On the way, drops docstrings and imports for type checkers."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        block = getattr(node, field, None)
        if not isinstance(block, list):
            continue
        block[:] = [
            line
            for line in block
            if not (isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant))
        ]
        for statement in block:
            if isinstance(statement, ast.If) and getattr(statement.test, "id", "").endswith("TYPE_CHECKING"):
                statement.body = []
            yield statement
            yield from _statements(statement)


def _data_files(module: Path) -> list[Path]:
    """Files beside a module that looks for them, and in folders there that are not packages."""
    if _PACKAGE not in module.parent.parents:
        return []
    files = [*module.parent.iterdir()]
    for folder in module.parent.iterdir():
        if folder.is_dir() and folder.name != "__pycache__" and not (folder / "__init__.py").exists():
            files += folder.rglob("*")
    return sorted(
        file
        for file in files
        if file.suffix != ".py" and file.is_file() and file.name[0] != "." and file.name[-1] != "~"
    )


def _parsed(source: bytes, file: Path) -> _Syntax:
    tree = ast.parse(source, file)
    named: set[str] = set()
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            named |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            named |= {f"{statement.module}.{alias.name}" for alias in statement.names}
    imported = {name.rsplit(".", cut)[0] for name in named for cut in range(name.count(".") + 1)}
    text = ast.dump(tree, annotate_fields=False)
    return _Syntax(
        hashlib.sha256(text.encode()).hexdigest(),
        sorted(name for name in imported if name in LIBRARIES or name.partition(".")[0] == "reservoir"),
        any(mark in text for mark in _FINDING_DATA),
    )


def _syntax(file: Path) -> _Syntax:
    """Parsing every module would take half of a run with nothing to do, so each is kept under its hash."""
    source = file.read_bytes()
    kept = cache_home() / "reservoir" / "syntax" / hashlib.sha256(_READER + source).hexdigest()
    with suppress(OSError, ValueError):
        return _Syntax(*json.loads(kept.read_bytes()))
    syntax = _parsed(source, file)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(syntax))
    return syntax


@cache
def _scan(file: Path) -> tuple[Code, list[str]]:
    """A file's own code and data, and what it imports."""
    syntax = _syntax(file)
    digest = hashlib.sha256(syntax.digest.encode())
    data_files = _data_files(file) if syntax.finds_data else []
    for data in data_files:
        digest.update(data.name.encode() + data.read_bytes())
    return Code(digest.hexdigest(), frozenset([file, *data_files])), syntax.imported


@cache
def _file_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "reservoir":
        return None
    if parts and not parts[0].startswith("_"):
        return _PACKAGE / "_api" / "__init__.py"  # which the package imports when a public name is first used
    path = _PACKAGE.joinpath(*parts)
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def code_of(script: Path) -> Code:
    waiting = [script, _PACKAGE / "_study" / "view.py"]
    files, parts, libraries = set(waiting), set(), set()
    while waiting:
        own, imported = _scan(waiting.pop())
        parts.add(own.digest)
        files |= own.files
        for module in imported:
            if module in LIBRARIES:
                libraries.add(module)
            elif (file := _file_of(module)) and file not in files:
                files.add(file)
                waiting.append(file)
    parts |= {f"{module} {installed_version(LIBRARIES[module])}" for module in libraries}
    digest = hashlib.sha256(" ".join(sorted(parts)).encode()).hexdigest()[:16]
    return Code(digest, frozenset(files), frozenset(libraries))
