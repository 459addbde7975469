import shutil
import sys

import pytest
from studies import ROOT
from workflow.harness import call

from reservoir._workflow import code_digest

SCRIPTS = ROOT / "workflow" / "scripts"


def _forget():
    for cached in (code_digest.code_of, code_digest._scan, code_digest._file_of):
        cached.cache_clear()


@pytest.fixture
def package(tmp_path, monkeypatch):
    copy = tmp_path / "reservoir"
    shutil.copytree(ROOT / "src" / "reservoir", copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(code_digest, "_PACKAGE", copy)
    yield copy
    _forget()


def digests():
    _forget()
    return {name: code_digest.code_of(SCRIPTS / f"{name}.py").digest for name in ("bounds", "validate")}


@pytest.mark.parametrize(
    ("file", "addition", "reruns"),
    [
        ("_solvers/ccp/requirements.py", '# A comment.\n\n"""A docstring."""\n', set()),
        ("_solvers/ccp/requirements.py", "LIMIT = 1\n", {"bounds"}),
        ("_solvers/ccp/__init__.py", "LIMIT = 1\n", {"bounds"}),
        ("__init__.py", "LIMIT = 1\n", {"bounds", "validate"}),
        ("_evaluation/sql/monthly.sql", "LIMIT 1\n", {"validate"}),
        ("_cli/init.py", "LIMIT = 1\n", set()),
    ],
)
def test_an_edit_changes_the_digests_of_the_scripts_that_use_it(package, file, addition, reruns):
    before = digests()
    with (package / file).open("a") as source:
        source.write(addition)
    assert {name for name, digest in digests().items() if digest != before[name]} == reruns


@pytest.mark.parametrize(
    ("source", "followed"),
    [
        ("def f():\n    try:\n        pass\n    except OSError:\n        import reservoir._model.site", True),
        ("from reservoir._model import site", True),
        ("from reservoir import simulate", True),
        ("if TYPE_CHECKING:\n    import reservoir._model.site", False),
        ("if TYPE_CHECKING:\n    pass\nelse:\n    import reservoir._model.site", True),
        ("if not TYPE_CHECKING:\n    import reservoir._model.site", True),
    ],
)
def test_every_import_that_can_run_is_followed(source, followed, tmp_path):
    (tmp_path / "script.py").write_text(source)
    names = {file.name for file in code_digest.code_of(tmp_path / "script.py").files}
    assert ("site.py" in names) == followed


def test_a_damaged_cache_changes_no_digest(package, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    parsed = digests()
    assert digests() == parsed
    kept = list(tmp_path.glob("cache/reservoir/syntax/*"))
    assert kept
    for file in kept:
        file.write_text(file.read_text()[:-1])
    assert digests() == parsed


def test_a_new_release_of_a_library_changes_the_digests_of_its_users(package, monkeypatch):
    before = digests()
    installed = code_digest.installed_version
    monkeypatch.setattr(
        code_digest, "installed_version", lambda name: "0" if name == "duckdb" else installed(name)
    )
    assert [name for name, digest in digests().items() if digest != before[name]] == ["validate"]


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(SCRIPTS.glob("*.py")), ids=lambda script: script.stem)
def test_the_digest_covers_every_module_that_python_imports(script):
    listing = "print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('reservoir')), sep='\\n')"
    imported = call(
        [sys.executable, "-c", f"import runpy, sys; runpy.run_path(sys.argv[1]); {listing}", script]
    )
    assert set(imported.splitlines()) <= set(map(str, code_digest.code_of(script).files))
