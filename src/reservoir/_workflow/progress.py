"""Snakemake's log as a user wants to see it: a bar on a terminal, and a line for each job elsewhere."""

import logging
import os
import re
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from reservoir._util.compiling import COMPILING
from reservoir._workflow import terminal
from reservoir._workflow.location import LOGS_SHOWN_VARIABLE
from reservoir._workflow.ownership import LOG_HEADING

_BAR_WIDTH, _REFRESH_SECONDS = 20, 0.5
_CLEAR_LINE = "\r\033[K"
# Of Snakemake's running commentary, what a user needs.
_WORTH_SHOWING = ("Nothing to be done", "This was a dry-run", "Will exit after", "Terminating processes")
_NEEDLESS = "Assuming unrestricted shared filesystem"
# One of our jobs has ended with a message of its own, which says more than its command does.
_EXPLAINED_FAILURE = re.compile(r"reservoir\._workflow\.launch .* exit status [12]\.", re.DOTALL)


def _text_of(log: str) -> str:
    with suppress(OSError):
        return Path(log).read_text(encoding="utf-8", errors="replace")
    return ""


class Progress:
    def __init__(self, settings: Any) -> None:
        self._is_dry = settings.dryrun
        self._is_brief = not (settings.verbose or settings.quiet or settings.debug_dag)
        self._stream = sys.stdout if self._is_dry else sys.stderr
        self._has_bar = self._is_brief and self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._running: dict[int, tuple[str, str]] = {}  # by job: its name, and its log if it is ours
        self._done = self._total = 0
        self._began: float | None = None  # listing, linting and drawing the graph never begin
        self._failed = self._said_compiling = False
        self._writing, self._closed = threading.RLock(), threading.Event()
        terminal.IS_SHOWN.set()
        if self._is_brief or (settings.show_failed_logs and not settings.quiet):
            os.environ[LOGS_SHOWN_VARIABLE] = "1"

    def _say(self, text: str) -> None:
        """Above the bar. A reader that has gone, such as `head`, must not stop the build."""
        with suppress(OSError):
            self._stream.write((_CLEAR_LINE if self._has_bar else "") + (f"{text}\n" if text else ""))
            if self._has_bar and self._running and self._began and not self._closed.is_set():
                filled = _BAR_WIDTH * self._done // max(self._total, 1)
                names = ", ".join(name for name, _ in self._running.values())
                bar = f"[{'#' * filled:-<{_BAR_WIDTH}}] {self._done}/{self._total}"
                line = f"{bar} {time.monotonic() - self._began:.0f} s  {names}"
                self._stream.write(line[: shutil.get_terminal_size().columns - 1])
            self._stream.flush()

    def _notice_compiling(self) -> None:
        """From the jobs' logs, which reach us from a cluster's nodes too."""
        if not self._said_compiling and any(
            COMPILING in _text_of(log) for _, log in self._running.values() if log
        ):
            self._said_compiling = True
            self._say(COMPILING)

    def _refresh(self) -> None:
        while not self._closed.wait(_REFRESH_SECONDS):
            with self._writing:
                self._notice_compiling()
                self._say("")

    def _job_begins(self, job: dict[str, Any]) -> None:
        name, log, reason = job["rule_name"], "", job["reason"]
        if found := terminal.planned(job["log"][0]) if job["log"] else None:
            (plan, step), log = found, job["log"][0]
            reason = plan.due.get(step.name, reason)
        elif not job["output"] and not job["shellcmd"]:
            reason = "it gathers the targets"
        name = " ".join([name, *job["wildcards"].values()])
        if self._is_dry:
            self._say(f"{name}: {reason}")
        else:
            self._running[job["jobid"]] = name, log
            self._say(job["rule_msg"] or "")

    def _job_fails(self, job: dict[str, Any], text: str) -> None:
        if job["jobid"] not in self._running:
            return  # Snakemake says it again at the end
        name, log = self._running.pop(job["jobid"])
        if log:
            lines = [line for file in job["log"] for line in _text_of(file).splitlines()]
            said = [line for line in lines if not line.startswith((LOG_HEADING, COMPILING))]
            text = "\n".join([f"{name} failed; its log is {log}", *filter(None, [job["rule_msg"]]), *said])
        self._say(text)

    def _take_briefly(self, event: LogEvent | None, record: logging.LogRecord, text: str) -> None:
        fields = vars(record)
        if event == LogEvent.RUN_INFO:
            self._total = fields.get("stats", {}).get("total", self._total)
        elif event == LogEvent.JOB_INFO:
            self._job_begins(fields)
        elif event == LogEvent.JOB_FINISHED and fields["job_id"] in self._running:
            self._notice_compiling()
            name, _ = self._running.pop(fields["job_id"])
            self._done += 1
            self._say("" if self._has_bar else f"[{self._done}/{self._total}] {name}")
        elif event == LogEvent.PROGRESS:
            self._total = fields["total"]
        elif event == LogEvent.JOB_ERROR:
            self._job_fails(fields, text)
        elif record.levelno >= logging.WARNING:
            self._say("" if _EXPLAINED_FAILURE.search(text) else text)
        elif (
            event == LogEvent.SHELLCMD
            or text.startswith(_WORTH_SHOWING)
            or (self._failed and "log(s)" in text)
        ):
            self._say(text)

    def take(self, record: logging.LogRecord, text: str) -> None:
        """`text` is the record as Snakemake would print it."""
        event = getattr(record, "event", None)
        with self._writing:
            if event == LogEvent.WORKFLOW_STARTED:
                self._began = time.monotonic()
                threading.Thread(target=self._refresh, daemon=True).start()
            self._failed |= event == LogEvent.ERROR or event == LogEvent.JOB_ERROR
            if self._is_brief and self._began:
                self._take_briefly(event, record, text)
            else:
                self._say("" if self._is_brief and text.startswith(_NEEDLESS) else text)
            # A job that failed may have been tried again.
            if event == LogEvent.PROGRESS and vars(record)["done"] == vars(record)["total"]:
                self._failed = False

    def close(self) -> None:
        with self._writing:
            if self._closed.is_set():
                return
            self._closed.set()
            self._say("")
            if self._began and not (self._is_dry or self._failed):
                terminal.announce()
