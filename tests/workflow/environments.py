"""Fresh environments with reservoir installed as a user would install it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from studies import ROOT
from uv import find_uv_bin
from workflow.harness import call


def find_python(version, places=()):
    """Skips the test if this machine has no such Python."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for python in places or [shutil.which(f"python{version}"), *pyenv.glob(f"{version}.*/bin/python")]:
        # A pyenv shim is on PATH even where it cannot run.
        if (
            python
            and Path(python).exists()
            and not subprocess.run([python, "-V"], capture_output=True).returncode
        ):
            return python
    pytest.skip(f"no Python {version} in {', '.join(places) or 'PATH or pyenv'}")


def wheel_in(folder):
    call([find_uv_bin(), "build", "--quiet", "--wheel", "--out-dir", folder, ROOT])
    return next(folder.glob("*.whl"))


def install(environment, python, *requirements, compiled=False):
    """With the locked versions, so that another project's release cannot fail a test."""
    if not environment.exists():
        call([find_uv_bin(), "venv", "--quiet", "--no-project", "--python", python, environment])
    options = ["--quiet", "--python", environment / "bin/python", "--constraint", "requirements.lock"]
    if compiled:
        options.append("--compile-bytecode")
    call([find_uv_bin(), "pip", "install", *options, *requirements], ROOT)
    return environment / "bin"
