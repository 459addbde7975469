"""The workflow inside another, beside rules of the user's own."""

import json
import re
import shutil
import signal
import sys

import pytest
import yaml
from studies import CONFIG, ROOT
from workflow.harness import call, copy_checkout, finished, tiny, write_study

from reservoir._study.view import merged

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1"]
_IMPORTING = """
configfile: "mine.yaml"

module dam:
    snakefile: {snakefile!r}
    config: config["dam"]
    prefix: "upstream"

use rule * from dam as dam_*

rule mine:
    input: rules.dam_size.output.design
    output: "upstream/out/mine.txt"
    params: label=config["label"]
    shell:
        "echo {{params.label}} {code} >{{output}}; "
        "if test -e die; then sleep 2; kill -9 0; fi; cksum <{{input}} >>{{output}}"
"""


@pytest.mark.slow
def test_a_prefixed_module_with_its_own_config_and_a_users_rule_both_rerun_correctly(tmp_path):
    settings, output = tiny({"name": "Upstream", "output": "out"}), tmp_path / "upstream/out"

    def run(*options, label="first", code="one", changes=None, status=0):
        config = {"dam": merged(settings, changes or {}), "label": label}
        (tmp_path / "mine.yaml").write_text(yaml.safe_dump(config))
        (tmp_path / "Snakefile").write_text(_IMPORTING.format(snakefile=str(ROOT / "Snakefile"), code=code))
        printed = call([*SNAKEMAKE, "mine", *options], tmp_path, status, start_new_session=True)
        return printed if status else set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", printed))

    (output / "ccp").mkdir(parents=True)
    (output / "ccp/design.parquet").write_text("mine")
    assert "upstream/out/ccp/design.parquet: reservoir has no record" in run(status=2)
    (output / "ccp/design.parquet").rename(output / "ccp/mine.parquet")

    sized = {"dam_fit_distribution", "dam_size", "dam_describe_design"}
    assert run("dam_provenance", "dam_size") == {*sized, "dam_provenance", "mine"}
    assert json.loads((output / "provenance.json").read_text())["study"]["name"] == "Upstream"
    first = (output / "mine.txt").read_text().splitlines()[1]
    assert run() == set()
    assert run(label="second") == {"mine"}
    assert run(label="second", code="two") == {"mine"}
    settings = merged(settings, {"reliability.carryover": 0.8})
    assert run() == {"dam_size", "mine"}
    assert (output / "mine.txt").read_text().splitlines()[1] != first
    assert set(finished(output)) == {"fit_distribution", "size"}
    assert (output / "superseded/provenance.json").exists()

    (tmp_path / "die").touch()
    run(label="killed", status=-signal.SIGKILL)
    (tmp_path / "die").unlink()
    assert "seem to be incomplete" in run("--nolock", label="killed", status=1)
    assert run("--nolock", "--rerun-incomplete", label="killed") == {"mine"}
    assert (output / "ccp/mine.parquet").read_text() == "mine"
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "snakefile",
    [
        'configfile: "dam/study.yaml"\ninclude: {ours}',
        'config.update(reservoir="dam/study.yaml", mine=1)\ninclude: {ours}',
        'configfile: "dam/study.yaml"\nmodule m:\n snakefile: {ours}\n config: config\nuse rule * from m',
        'module m:\n snakefile: {ours}\n config: {{"reservoir": "dam/study.yaml"}}\nuse rule * from m',
    ],
)
def test_an_importing_workflow_names_the_study(snakefile, tmp_path):
    study = tiny({"name": "Mine", "output": None, "inflow.record.path": "gauge.csv"}, "flat_brook.yaml")
    write_study(tmp_path / "dam", study)
    shutil.copy(CONFIG / "flat_brook.csv", tmp_path / "dam/gauge.csv")
    (tmp_path / "Snakefile").write_text(snakefile.format(ours=repr(str(ROOT / "Snakefile"))) + "\n")
    assert "output: results/mine/inflows/record.parquet" in call([*SNAKEMAKE, "read_record", "-n"], tmp_path)


@pytest.mark.slow
def test_a_script_can_use_pandas(tmp_path):
    with_the_copy = copy_checkout(tmp_path)
    scripts = tmp_path / "workflow/scripts"
    # One names pandas, and the other reaches it through Arrow.
    with (scripts / "provenance.py").open("a") as script:
        script.write(
            "import pandas, pyarrow\nassert pyarrow.table(pandas.DataFrame({'a': [1]})).num_rows == 1\n"
        )
    with (scripts / "fit_distribution.py").open("a") as script:
        script.write("import pyarrow\nassert pyarrow.table({'a': [1]}).to_pandas().a.sum() == 1\n")
    command = [*SNAKEMAKE, "provenance", "fit_distribution", "--config", "output=out"]
    call(command, tmp_path, env=with_the_copy)
    assert set(finished(tmp_path / "out")) == {"provenance", "fit_distribution"}
