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

_PACKAGE = Path(__file__).parents[1]
# A new release of these can change a number or a page.
_LIBRARIES = {"altair", "duckdb", "numba", "numpy", "scipy"}


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement that can run. On the way, drops docstrings from the tree."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        block = getattr(node, field, None)
        if not isinstance(block, list):
            continue
        block[:] = [
            one for one in block if not (isinstance(one, ast.Expr) and isinstance(one.value, ast.Constant))
        ]
        for statement in block:
            if not (isinstance(statement, ast.If) and ast.unparse(statement.test).endswith("TYPE_CHECKING")):
                yield statement
                yield from _statements(statement)


def _data_files(module: Path, tree_text: str) -> list[Path]:
    """Files beside a module that looks for them, and in folders there that are not packages."""
    if "'__file__'" not in tree_text or _PACKAGE not in module.parents or module.parent == _PACKAGE:
        return []
    folders = [module.parent] + [
        folder
        for folder in module.parent.iterdir()
        if folder.is_dir() and folder.name != "__pycache__" and not (folder / "__init__.py").exists()
    ]
    files = (file for folder in folders for file in folder.iterdir())
    return sorted(file for file in files if file.is_file() and file.suffix != ".py" and file.name[0] != ".")


@cache
def _scan(file: Path) -> tuple[str, frozenset[str]]:
    """A file's own digest, and the names of the modules that it imports."""
    tree = ast.parse(file.read_bytes())
    imported: set[str] = set()
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            imported |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            imported |= {statement.module, *(f"{statement.module}.{alias.name}" for alias in statement.names)}
    text = ast.dump(tree, annotate_fields=False)
    digest = hashlib.sha256(text.encode())
    for data in _data_files(file, text):
        digest.update(data.name.encode() + data.read_bytes())
    return digest.hexdigest(), frozenset(imported)


@cache
def _file_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "reservoir" or not parts:
        return None
    path = _PACKAGE.joinpath(*parts)
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


_version = cache(version)


@cache
def code_digest(script: Path) -> str:
    waiting, seen, parts = [script], {script}, set()
    while waiting:
        digest, imported = _scan(waiting.pop())
        parts.add(digest)
        for module in imported:
            if (library := module.partition(".")[0]) in _LIBRARIES:
                parts.add(f"{library} {_version(library)}")
            elif (file := _file_of(module)) and file not in seen:
                seen.add(file)
                waiting.append(file)
    return hashlib.sha256(" ".join(sorted(parts)).encode()).hexdigest()[:16]
