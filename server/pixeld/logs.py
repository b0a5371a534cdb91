"""The log: one line for each event, on stderr, and never in the way of a frame."""

import atexit
import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from queue import Full, Queue

from pixeld_config.text import printable

BURST = 200  # warnings that one logger may write at once
REFILL_SECONDS = 60.0  # and the time that earns it another
WAITING_LINES = 1000
_SYSLOG_LEVELS = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}


class Lines(logging.Formatter):
    """The journal adds its own time, and reads the level from a prefix."""

    def __init__(self, *, journal: bool) -> None:
        super().__init__(datefmt="%H:%M:%S")
        self._journal = journal

    def format(self, record: logging.LogRecord) -> str:
        lines = [record.getMessage()]
        if record.exc_info:  # indented, so that no text in an exception can pass for a line of ours
            lines += [f"  {line}" for line in self.formatException(record.exc_info).split("\n")]
        if self._journal:
            return "\n".join(f"<{_SYSLOG_LEVELS.get(record.levelno, 7)}>{printable(line)}" for line in lines)
        level = "" if record.levelno <= logging.INFO else f"{record.levelname.lower()}: "
        return f"{self.formatTime(record, self.datefmt)} {level}" + "\n".join(map(printable, lines))


class Ration(logging.Filter):
    """Keeps a logger that will not stop warning from wearing out an SD card."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self._clock = clock
        self._full_at: dict[str, float] = {}  # when each logger will have its whole burst again
        self._left_out: Counter[str] = Counter()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        now = self._clock()
        full_at = max(now, self._full_at.get(record.name, now)) + REFILL_SECONDS
        if full_at > now + BURST * REFILL_SECONDS:
            self._left_out[record.name] += 1
            return False
        self._full_at[record.name] = full_at
        if count := self._left_out.pop(record.name, 0):
            record.msg, record.args = f"{record.getMessage()} ({count} earlier lines were left out.)", None
        return True


class _Stderr(logging.Handler):
    """A thread of its own does the writing. While stderr is stalled or full, lines are lost, and no more."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: Queue[bytes] = Queue(WAITING_LINES)
        self._thread = threading.Thread(target=self._write, name="log", daemon=True)
        self._thread.start()
        atexit.register(self._finish)

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self._lines.put_nowait(f"{self.format(record)}\n".encode())

    def _write(self) -> None:
        while line := self._lines.get():
            with suppress(OSError):
                while line:
                    line = line[os.write(2, line) :]

    def _finish(self) -> None:
        with suppress(Full):
            self._lines.put_nowait(b"")
        self._thread.join(1.0)


def start_logging(level: int = logging.INFO) -> None:
    handler = _Stderr()
    handler.setFormatter(Lines(journal=_stderr_is_journal()))
    handler.addFilter(Ration())
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    for package in ("pixeld", "pixeld_outputs"):
        logging.getLogger(package).setLevel(level)


def _stderr_is_journal() -> bool:
    if stream := os.environ.get("JOURNAL_STREAM"):
        stat = os.fstat(2)
        return stream == f"{stat.st_dev}:{stat.st_ino}"
    return False
