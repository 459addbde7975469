"""A digest of the code that a script runs. Snakemake itself notices no edit to a package.

It follows the script's imports through the package and hashes their syntax trees, so comments, docstrings
and layout are free to change. Data files count with the module that sits beside them.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).parents[1]
# A new release of these can change a number or a page.
LIBRARIES = {
    name: name
    for name in ("altair", "duckdb", "jinja2", "numba", "numpy", "openpyxl", "pandas", "pyarrow", "scipy")
} | {"vl_convert": "vl-convert-python"}
_FINDING_DATA = ("'__file__'", "'importlib.resources'", "'resources'", "'PackageLoader'")
installed_version = cache(version)


class Code(NamedTuple):
    digest: str
    files: frozenset[Path]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement that can run. On the way, drops docstrings and imports for type checkers."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        block = getattr(node, field, None)
        if not isinstance(block, list):
            continue
        block[:] = [
            one for one in block if not (isinstance(one, ast.Expr) and isinstance(one.value, ast.Constant))
        ]
        for statement in block:
            if isinstance(statement, ast.If) and getattr(statement.test, "id", "").endswith("TYPE_CHECKING"):
                statement.body = []
            yield statement
            yield from _statements(statement)


def _data_files(module: Path, tree_text: str) -> list[Path]:
    """Files beside a module that looks for them, and in folders there that are not packages."""
    if not any(mark in tree_text for mark in _FINDING_DATA) or _PACKAGE not in module.parent.parents:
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


@cache
def _scan(file: Path) -> tuple[Code, frozenset[str]]:
    """A file's own code, and the modules that it imports, with the packages above them."""
    tree = ast.parse(file.read_bytes(), file)
    named: set[str] = set()
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            named |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            named |= {f"{statement.module}.{alias.name}" for alias in statement.names}
    imported = {name.rsplit(".", cut)[0] for name in named for cut in range(name.count(".") + 1)}
    text = ast.dump(tree, annotate_fields=False)
    digest, data_files = hashlib.sha256(text.encode()), _data_files(file, text)
    for data in data_files:
        digest.update(data.name.encode() + data.read_bytes())
    return Code(digest.hexdigest(), frozenset([file, *data_files])), frozenset(imported)


@cache
def _file_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "reservoir":
        return None
    if parts and not parts[0].startswith("_"):
        return _PACKAGE / "_api.py"  # which the package imports when a public name is first used
    path = _PACKAGE.joinpath(*parts)
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def code_of(script: Path) -> Code:
    waiting = [script, _PACKAGE / "_study" / "view.py"]
    files, parts = set(waiting), set()
    while waiting:
        own, imported = _scan(waiting.pop())
        parts.add(own.digest)
        files |= own.files
        for module in imported:
            if module in LIBRARIES:
                parts.add(f"{module} {installed_version(LIBRARIES[module])}")
            elif (file := _file_of(module)) and file not in files:
                files.add(file)
                waiting.append(file)
    return Code(hashlib.sha256(" ".join(sorted(parts)).encode()).hexdigest()[:16], frozenset(files))
