"""The manual's commands, queries and lists, run against the product."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest
from studies import ROOT

DOCS = ROOT / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(), re.DOTALL | re.MULTILINE)


def follow_tutorial(folder):
    """Each `text` block must be part of what the command before it printed."""
    shutil.copy(DOCS / "tutorial" / "gauge.csv", folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    study, printed = folder / "study.yaml", ""
    for kind, text in blocks("tutorial.md"):
        if kind == "yaml":
            study.write_text(text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            study.write_text(study.read_text().replace(old, new))
        elif kind == "sh":
            done = subprocess.run(
                text, shell=True, cwd=folder, env=environment, capture_output=True, text=True
            )
            printed = done.stdout + done.stderr
            assert done.returncode == 0, printed
        else:
            assert text.strip() in printed
    return folder / "results" / "my-first-dam", printed


def test_the_tutorial_runs_and_its_results_are_as_the_manual_says(tmp_path, monkeypatch):
    results, advice = follow_tutorial(tmp_path)
    assert "being searched for" not in advice
    monkeypatch.chdir(results)
    for kind, query in blocks("results.md"):
        assert (kind, bool(duckdb.connect().sql(query).fetchall())) == ("sql", True)
    listed = re.findall(
        r"^\| `(\S+\.parquet)` \| (`\w+`(?:, `\w+`)+) \|$", (DOCS / "results.md").read_text(), re.MULTILINE
    )
    assert len(listed) > 10
    for pattern, columns in listed:
        schema = pq.read_schema(next(Path().glob(pattern.replace("<policy>", "markov"))))
        assert set(re.findall(r"\w+", columns)) <= set(schema.names), pattern


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    [(_, code)] = blocks("api.md")
    exec(code)
    assert capsys.readouterr().out.startswith("True 1912.8")


def test_the_reference_is_what_the_schema_gives():
    for name, text in runpy.run_path(str(DOCS / "reference.py"))["pages"]().items():
        assert (DOCS / name).read_text() == text, "run: python docs/reference.py"


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
