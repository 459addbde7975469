"""Snakemake's `--logger reservoir`: progress, errors in full, and the study's headline.

Snakemake finds a logger by the name of its top-level package, and imports it in every workflow. So this
imports reservoir only once it is chosen. Snakemake's own log file still gets everything.
"""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        from reservoir._workflow.progress import Progress

        self._progress = Progress(self.common_settings)

    def emit(self, record: LogRecord) -> None:
        try:
            self._progress.take(record, self.format(record))
        except Exception:
            self.handleError(record)

    def close(self) -> None:
        self._progress.close()
        super().close()
