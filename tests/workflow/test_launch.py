"""The warm process: whom it serves, who may pose as it, and when it forks."""

import os
import pwd
import socket
import subprocess
import sys

import psutil
import pytest
from workflow.harness import call

from reservoir._workflow.launch import WARM_VARIABLE, warm_starts

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a warm process")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="becoming another user needs root")
_AS_NOBODY = f"os.setuid({pwd.getpwnam('nobody').pw_uid})"
# Asks for a job as a command does, and prints what the warm process answers.
_CALLER = """
import json, os, socket, sys
{become}
with socket.socket(socket.AF_UNIX) as warm:
    warm.connect("\\0" + os.environ["RESERVOIR_WARM_START"])
    try:
        socket.send_fds(warm, [b"."], [os.open(os.devnull, os.O_RDWR)] * 3)
        warm.sendall(json.dumps(["/", {{}}, ["launch", "trigger", "log", "script"]]).encode() + b"\\n")
        print("forked" if warm.recv(1) else "refused")
    except OSError:
        print("refused")
"""


def answer_to_a_caller(become=""):
    return call([sys.executable, "-c", _CALLER.format(become=become)]).strip()


@pytest.fixture(autouse=True)
def own_address(monkeypatch):
    monkeypatch.setenv(WARM_VARIABLE, "to be set by the test")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)


def test_the_warm_process_has_one_thread_and_forks_only_for_its_own_user():
    with warm_starts():
        assert answer_to_a_caller() == "forked"
        (warm,) = (child for child in psutil.Process().children() if "--serve" in child.cmdline())
        assert warm.num_threads() == 1
        if os.geteuid() == 0:
            assert answer_to_a_caller(_AS_NOBODY) == "refused"


def test_it_does_not_fork_if_a_library_has_started_a_thread(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import threading\nthreading.Thread(target=threading.Event().wait, daemon=True).start()"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with warm_starts():
        assert answer_to_a_caller() == "refused"


@needs_root
def test_a_job_tells_another_users_socket_nothing_and_runs_by_itself(tmp_path, monkeypatch):
    address = f"reservoir-test-{os.urandom(8).hex()}"
    monkeypatch.setenv(WARM_VARIABLE, address)
    with socket.socket(socket.AF_UNIX) as posing:
        posing.bind(f"\0{address}")
        # A socket is whoever's last listened on it.
        listen = f"import os, socket; {_AS_NOBODY}; socket.socket(fileno={posing.fileno()}).listen()"
        call([sys.executable, "-c", listen], pass_fds=[posing.fileno()])
        command = [sys.executable, "-m", "reservoir._workflow.launch", "trigger", "log", "script"]
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as job:
            with posing.accept()[0] as connection:
                heard = connection.recv(4096)
            assert "the build that planned this job has ended" in job.stderr.read()
    assert heard == b""
