"""A device's writer thread: it renders the newest frame, and sends it as soon as the wire is free."""

import logging
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass
from math import inf

import numpy as np

from pixeld.frames.frame import Frame
from pixeld.render import ChainRenderer, Controls
from pixeld.worker import REPORT_IT, Worker
from pixeld_outputs.driver import Bytes, Driver, OutputError, Wire

log = logging.getLogger(__name__)

REFRESH_SECONDS = 0.5
OPEN_SECONDS = 30.0  # a child process is slow to start on a Pi Zero
RETRY_SECONDS = (0.25, 0.5, 1.0, 2.0, 5.0)
WAKE_SECONDS = 0.002  # allowed for waking up, on top of the render


@dataclass(frozen=True)
class Job:
    """What a writer renders: a chain for each of its wires, and a frame of the same layout."""

    chains: dict[str, ChainRenderer]
    frame: Frame
    controls: Controls


class Writer(Worker):
    """There is no queue: a frame that is still waiting when the next one comes is skipped.

    `assign` and `offer` must not be called at the same time.
    """

    def __init__(self, driver: Driver, job: Job) -> None:
        super().__init__(driver.name)
        self.driver = driver
        self.fault: OutputError | None = None
        self.last_fault: OutputError | None = None  # the one that ended at `recovered_at`
        self.made_at, self.recovered_at = time.monotonic(), -inf
        self.tried = False  # it has sent a frame, or failed to
        self.offered = self.skipped = self.sent = 0

        self._mailbox = threading.Condition(threading.Lock())
        self._unsent = False  # the job's frame has data that has not gone out
        self._changed = False
        self._render_seconds = 0.0
        self._shown: list[Bytes] = []
        self._keep_lit: Collection[Wire] = ()
        self.assign(job)

    def assign(self, job: Job) -> None:
        for chain in job.chains.values():
            chain.wake = self._wake
        spans = [chain.reads for chain in job.chains.values() if chain.reads]
        self._low = min((span.start for span in spans), default=0)
        self._high = max((span.stop for span in spans), default=0)
        self.job = job
        self._wake()

    def offer(self, frame: Frame) -> None:
        ours = frame.touched.start < self._high and self._low < frame.touched.stop
        with self._mailbox:
            if ours:
                self.offered += 1
                self.skipped += self._unsent
                self._unsent = True
            if ours or frame.live is not self.job.frame.live:
                self._changed = True
                self._mailbox.notify()
            self.job = Job(self.job.chains, frame, self.job.controls)

    def finish(self, keep_lit: Collection[Wire] = ()) -> None:
        """Stop, blanking each chain but those that another writer is about to take over."""
        self._keep_lit = keep_lit
        self.stop()

    def _wake(self) -> None:
        with self._mailbox:
            self._changed = True
            self._mailbox.notify()

    def _work(self) -> None:
        """A stop during a pause brings one last attempt, as a device that is back must be blanked."""
        failures, logged = 0, False
        while True:
            began = time.monotonic()
            try:
                self._drive()
            except OutputError as error:
                self.fault = error
            except Exception as error:
                if not logged:
                    log.exception("%s met a bug in pixeld", self.name)
                logged = True
                self.fault = OutputError(f"pixeld has a bug ({error!r})", REPORT_IT)
            else:
                return
            self.tried = True
            if self._stopping:
                return
            failures = failures + 1 if time.monotonic() - began < 2 * RETRY_SECONDS[-1] else 1
            self._pause(RETRY_SECONDS[min(failures, len(RETRY_SECONDS)) - 1])

    def _pause(self, seconds: float) -> None:
        self._beat(seconds)
        with self._mailbox:
            self._mailbox.wait_for(lambda: self._stopping, seconds)

    def _drive(self) -> None:
        driver = self.driver
        try:
            self._beat(OPEN_SECONDS)
            driver.open()
            due, before = 0.0, self.sent
            while self._await_work(due):
                due = self._send()
                self.tried = True
                if self.fault and self.sent > before + 1:  # a failed transfer may show only at the next
                    self.last_fault, self.recovered_at, self.fault = self.fault, time.monotonic(), None
            self._blank()
        finally:
            driver.close()

    def _await_work(self, due: float) -> bool:
        """Wait for something to send, and then until just enough time is left to render it."""
        self._beat(3 * self.driver.frame_seconds)
        with self._mailbox:
            self._mailbox.wait_for(lambda: self._changed, due - time.monotonic())
        lead = 1.5 * self._render_seconds + WAKE_SECONDS
        if (left := self.driver.free_at - lead - time.monotonic()) > 0:
            time.sleep(left)
        return not self._stopping

    def _send(self) -> float:
        """Returns when to send again if nothing new comes."""
        with self._mailbox:
            job, self._changed, self._unsent = self.job, False, False
        began = time.monotonic()
        frames = [chain.render(job.frame, job.controls, began) for chain in job.chains.values()]
        self.driver.prepare(frames)
        self._render_seconds = max(time.monotonic() - began, 0.9 * self._render_seconds)
        self.driver.send()
        self._shown = frames
        self.sent += 1
        due = inf
        for chain in job.chains.values():
            chain.sent(self.driver.free_at)
            due = min(due, chain.due)
        return min(due, began + REFRESH_SECONDS)

    def _blank(self) -> None:
        wires = self.driver.wires
        kept = [bool(self._shown) and wire in self._keep_lit for wire in wires]
        if not all(kept):
            self.driver.prepare(
                [self._shown[i] if kept[i] else np.zeros(w.size, np.uint8) for i, w in enumerate(wires)]
            )
            self.driver.send()
