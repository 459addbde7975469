"""Reading the manual's pages, and following a tutorial as its reader would."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from studies import ROOT
from workflow.harness import call

DOCS = ROOT / "docs"
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
# A search can end a little elsewhere on another processor.
_TOLERANCE = 0.04
# The stress tests and the bootstrap are a quarter of a build, and no quoted output depends on them.
_FEW_OTHER_RIVERS = "uncertainty: {resamples: 2, years: 100}\n"


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(), re.DOTALL | re.MULTILINE)


def number(text):
    return float(text.replace(",", ""))


def shows(printed, quoted):
    """Whether `quoted` is part of `printed`, whatever the spacing. Its decimals need only be close."""
    parts = re.split(r"(\d+\.\d+)", " ".join(quoted.split()))
    pattern = r"(\d+(?:\.\d+)?)".join(map(re.escape, parts[::2]))
    expected = pytest.approx([float(part) for part in parts[1::2]], rel=_TOLERANCE)
    found = re.finditer(pattern, " ".join(printed.split()))
    return any([float(group) for group in match.groups()] == expected for match in found)


def stated(text, phrase):
    """The figures that stand for each `#` where `text` has `phrase`."""
    pattern = f"({_NUMBER})".join(map(re.escape, phrase.split("#")))
    match = re.search(pattern, " ".join(text.split()))
    assert match, f"the page no longer says: {phrase}"
    return [number(group) for group in match.groups()]


def follow(page, folder):
    """Each `text` block must be part of what the command before it printed. Gives all that was printed."""
    for file in re.findall(r"\]\((tutorial/\w+\.csv)\)", (DOCS / page).read_text()):
        shutil.copy(DOCS / file, folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    study, printed = folder / "study.yaml", []
    for kind, text in blocks(page):
        if kind == "yaml":
            study.write_text(text + _FEW_OTHER_RIVERS)
        elif kind == "python":
            (folder / "compare.py").write_text(text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            assert old in study.read_text()
            study.write_text(study.read_text().replace(old, new))
        elif kind == "sh":
            printed.append(call(["sh", "-c", text], folder, env=environment))
        else:
            assert shows(printed[-1], text), f"{text}\nis not in\n{printed[-1]}"
    return printed
