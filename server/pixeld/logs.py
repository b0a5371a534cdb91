"""The log: one line for each event, on stderr, and never in the way of a frame."""

import atexit
import logging
import os
import sys
from logging.handlers import QueueHandler, QueueListener
from queue import SimpleQueue

from pixeld_config.errors import printable

_SYSLOG_LEVELS = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}


class _Lines(logging.Formatter):
    """The journal adds its own time, and reads the level from a prefix."""

    def __init__(self, *, journal: bool) -> None:
        super().__init__(datefmt="%H:%M:%S")
        self._journal = journal

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        text = printable(record.message)
        if self._journal:
            return f"<{_SYSLOG_LEVELS.get(record.levelno, 7)}>{text}"
        level = "" if record.levelno <= logging.INFO else f"{record.levelname.lower()}: "
        return f"{self.formatTime(record, self.datefmt)} {level}{text}"


def start_logging(level: int = logging.INFO) -> None:
    """A thread of its own does the writing, so a stalled stderr stalls nothing else."""
    queue: SimpleQueue[logging.LogRecord] = SimpleQueue()
    handler = QueueHandler(queue)
    handler.setFormatter(_Lines(journal=_stderr_is_journal()))
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    for package in ("pixeld", "pixeld_outputs"):
        logging.getLogger(package).setLevel(level)
    listener = QueueListener(queue, logging.StreamHandler(sys.stderr))
    listener.start()
    atexit.register(listener.stop)


def _stderr_is_journal() -> bool:
    if stream := os.environ.get("JOURNAL_STREAM"):
        stat = os.fstat(2)
        return stream == f"{stat.st_dev}:{stat.st_ino}"
    return False
