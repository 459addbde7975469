"""The report within a real run of the workflow."""

import subprocess
import sys

import pytest
import yaml
from studies import settings_of

pytestmark = pytest.mark.slow


def run(folder, *options):
    command = [sys.executable, "-m", "reservoir", "run", "study.yaml", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The folder of a finished run, and what the run printed."""
    small = {
        "policies": ["ccp"],
        "simulation": {"years": 100, "long_runs": 10, "long_run_years": 10},
        "uncertainty.years": 100,
        "output": "out",
    }
    folder = tmp_path_factory.mktemp("run")
    (folder / "study.yaml").write_text(yaml.safe_dump(settings_of("config.yaml", small)))
    return folder, run(folder)


def test_the_headline_ends_a_run_even_with_nothing_to_do_but_not_a_dry_one(built):
    folder, printed = built
    assert printed.count("needs a dam of 1,913 MCM") == 1
    assert printed.endswith(f"Report: {folder / 'out' / 'report.html'}\n")
    assert run(folder) == printed
    assert "Report:" not in run(folder, "--dry-run")


def test_snakemakes_own_report_has_the_captions_and_category(built):
    folder, _ = built
    assert "Report:" not in run(folder, "--report", "made.html")
    made = (folder / "made.html").read_text()
    for text in ("The full report", "The headline and its warnings", "How large a dam", "Decision"):
        assert text in made


SNAKEFILE = """
from reservoir._workflow.terminal import announce_at_exit

rule report:
    output: "summary.txt"
    shell: "echo Headline > {output}"

rule other:
    run:
        assert not config.get("fail")

announce_at_exit(workflow, "report", "summary.txt", "report.html")
"""


def test_no_headline_after_a_failure_or_another_target_or_from_within_a_job(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)

    def headlines(*options):
        command = [sys.executable, "-m", "snakemake", "--cores", "1", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout.count("Headline")

    assert headlines("report", "other") == (0, 1)
    assert headlines("other") == (0, 0)
    assert headlines("report", "other", "--config", "fail=1") == (1, 0)
    assert headlines("report", "--forceall", "--mode", "subprocess") == (0, 0)
