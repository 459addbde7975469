"""The policy in docs/code.md, added to a copy of the package with one module and one registration."""

import os
import re
import shutil

import pytest
from studies import ROOT
from workflow.harness import build, tiny, write_study

import reservoir


@pytest.mark.slow
def test_a_new_policy_is_solved_swept_and_drawn(tmp_path):
    copy = tmp_path / "checkout"
    for folder in ("src", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / folder, copy / folder)
    shutil.copy(ROOT / "Snakefile", copy)
    policies = copy / "src" / "reservoir" / "_policies"
    [module] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "code.md").read_text(), re.DOTALL)
    (policies / "linear.py").write_text(module)
    registry = (policies / "registry.py").read_text()
    registry = registry.replace("    Standard(),\n", "    Standard(),\n    Linear(),\n")
    imported = "from reservoir._policies.linear import Linear\n# In the order"
    (policies / "registry.py").write_text(registry.replace("# In the order", imported))

    sweep = {"values": {"operation.capacity": [1500, 2000]}, "policies": ["linear"], "years": 200}
    study = write_study(tmp_path, tiny({"policies": ["linear"], "sweep": sweep}))
    build(study, env=os.environ | {"PYTHONPATH": str(copy / "src")})

    results = reservoir.open_results(tmp_path / "out")
    traces = results.simulations.linear
    assert traces.planned_release.tolist() == pytest.approx((traces.storage_start / 6).tolist())
    swept = results.sweep[results.sweep.policy == "linear"]
    assert swept.capacity.tolist() == [1500, 2000]
    assert swept.mean_annual_energy.iloc[1] == pytest.approx(results.comparison.mean_annual_energy[0])
    page = (tmp_path / "out" / "report.html").read_text()
    assert all(text in page for text in ("Linear rule", "#117733", "Releases a sixth of the water in store."))
