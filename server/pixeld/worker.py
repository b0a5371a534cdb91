"""A thread that shows its progress, and can be started again if it dies."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from math import inf
from pathlib import Path

log = logging.getLogger(__name__)

STALL_SECONDS = 5.0
REPORT_IT = "Report it, with the log."  # the fix for a bug in pixeld


class Worker(ABC):
    """`_work` must call `_beat` at least once a second, or say how long it may be away."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.died_at = -inf
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._overdue_at = inf

    def start(self) -> None:
        self._beat()
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._wake()

    def join(self, timeout: float = STALL_SECONDS) -> None:
        if self._thread and self.alive:
            self._thread.join(timeout)

    @property
    def alive(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def dead(self) -> bool:
        return self._thread is not None and not self.alive and not self._stopping

    def stalled(self, now: float) -> bool:
        return now > self._overdue_at

    def _beat(self, away: float = 0.0) -> None:
        self._overdue_at = time.monotonic() + away + STALL_SECONDS

    def _run(self) -> None:
        with suppress(OSError):
            Path("/proc/thread-self/comm").write_text(self.name, "utf-8")  # as `top -H` shows it
        try:
            self._work()
        except BaseException:
            if self.died_at == -inf:
                log.exception("the thread '%s' met a bug in pixeld", self.name)
            self.died_at = time.monotonic()

    @abstractmethod
    def _work(self) -> None: ...

    @abstractmethod
    def _wake(self) -> None: ...
