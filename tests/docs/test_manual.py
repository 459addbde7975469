"""The manual's lists and examples, held against the product. `make docs` checks its links."""

import re
import runpy
import shutil
from functools import reduce
from importlib import import_module

import pytest
from docs.pages import DOCS, blocks, shows
from studies import ROOT

import reservoir
from reservoir._cli.main import main
from reservoir._runs.sweep.rows import SCHEMA


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    [(_, code)] = blocks("api.md")
    exec(code)
    assert capsys.readouterr().out.startswith("True 1912.8")


def test_the_reference_is_what_the_schema_gives():
    for name, text in runpy.run_path(str(DOCS / "reference.py"))["pages"]().items():
        assert (DOCS / name).read_text() == text, "run: python docs/reference.py"


def test_every_function_in_the_index_of_equations_exists():
    index = (DOCS / "equations.md").read_text().split("\n## ")[1]
    rows = [line.split(" | ") for line in index.splitlines() if line.startswith("| ")][1:]
    assert len(rows) > 20
    for _, _, file, names in rows:
        module = import_module("reservoir." + file.strip("`").removesuffix(".py").replace("/", "."))
        for name in names.strip("` |").split("`, `"):
            reduce(getattr, name.split("."), module)
            assert getattr(module, name.split(".")[0]).__module__ == module.__name__


def test_the_page_on_sweeps_lists_every_column():
    table = (DOCS / "sweeps.md").read_text().split("## Results")[1]
    listed = " ".join(line.split(" | ")[0] for line in table.splitlines() if line.startswith("| `"))
    assert set(re.findall(r"\w+", listed)) == set(SCHEMA.names)


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert linked == {page.name for page in DOCS.glob("*.md")} - {"index.md"}


@pytest.mark.parametrize("page", ["tutorial.md", "tutorial-existing.md"])
def test_a_tutorials_study_loads(page, tmp_path):
    shutil.copytree(DOCS / "tutorial", tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.yaml").write_text(dict(blocks(page))["yaml"])
    assert "lifetime" in reservoir.load_study(tmp_path / "study.yaml").policies


@pytest.mark.parametrize(
    ("flags", "capacity", "policies"), [([], None, {"lifetime"}), (["--existing"], 100, {"own", "lifetime"})]
)
def test_init_starts_from_responsive_release_and_the_lifetime_design(flags, capacity, policies, tmp_path):
    assert main(["init", str(tmp_path), *flags]) == 0
    study = reservoir.load_study(tmp_path / "study.yaml")
    assert study.operation.release == "responsive"
    assert (study.dam.capacity, set(study.policies)) == (capacity, policies)


def test_the_starter_is_sized_as_the_released_one_was(tmp_path):
    main(["init", str(tmp_path)])
    starter, released = reservoir.load_study(tmp_path / "study.yaml"), reservoir.example("flat_brook")
    assert (starter.output, reservoir.size(starter)) == (released.output, reservoir.size(released))


def test_quoted_output_must_match_in_its_words_and_nearly_in_its_decimals():
    printed = "Release   8.33 MCM\nin month 7."
    assert shows(printed, "Release 8.3 MCM in month 7")
    assert not any(shows(printed, quoted) for quoted in ("Release 9.3 MCM", "8.33 af", "in month 8"))
