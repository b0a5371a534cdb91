"""Samples the engine once a second, gathers the findings, and logs each of them once."""

import logging
import time
from collections import deque
from collections.abc import Hashable, Sequence
from math import inf
from typing import Any

from pixeld.engine import Engine

from .addressing import check_addressing
from .finding import Finding
from .lights import check_lights
from .rates import Rates
from .report import report
from .traffic import check_traffic

log = logging.getLogger(__name__)

HISTORY_SAMPLES = 120
FRESH_SECONDS = 0.25  # a status is shared by all who ask within this time
QUIET_SECONDS = 600.0  # a finding that comes back sooner is not logged again
SETTLING_SECONDS = 3.0  # no sender is expected to be heard before this


class Monitor:
    """The same findings go to the page, the API and the log."""

    def __init__(self, engine: Engine) -> None:
        self.history: deque[dict[str, Any]] = deque(maxlen=HISTORY_SAMPLES)
        self._engine = engine
        self._started = time.monotonic()
        self._rates = Rates()
        self._posted: dict[str, Sequence[Finding]] = {}
        self._seen: dict[tuple[str, str, bool], float] = {}
        self._status: dict[str, Any] = {}
        self._status_at = -inf

    def post(self, topic: str, findings: Sequence[Finding]) -> None:
        """Replace what stands on a topic that the engine cannot see, such as a failed reload."""
        for finding in findings:
            if finding not in self._posted.get(topic, ()):
                self._log(finding, time.monotonic(), again=True)
        self._posted = self._posted | {topic: findings}
        self.refresh()

    def refresh(self) -> None:
        """Let the next status show a change that has just been made."""
        self._status_at = -inf

    def status(self) -> dict[str, Any]:
        if (now := time.monotonic()) - self._status_at > FRESH_SECONDS:
            with self._engine.lock:
                self._status = report(
                    self._engine, self._rates, self._findings(now), now, now - self._started
                )
            self._status_at = now
        return self._status

    def tick(self, now: float) -> None:
        engine = self._engine
        with engine.lock:
            counters: dict[Hashable, int] = {
                sender: sender.frames for sender in engine.intake.mixer.senders.values()
            }
            counters["kernel_drops"] = engine.receiver.kernel_drops
            for writer in engine.writers.all:
                counters |= {(writer, "in"): writer.offered, (writer, "out"): writer.sent}
                counters[writer, "skipped"] = writer.skipped
            self._rates.sample(now, counters)
            findings = self._findings(now)
        self._remember(now)
        self._seen = {key: seen for key, seen in self._seen.items() if now - seen < QUIET_SECONDS}
        for finding in findings:
            if finding.code != "no_data" or now - self._started > SETTLING_SECONDS:
                self._log(finding, now)

    def _findings(self, now: float) -> list[Finding]:
        engine = self._engine
        return [
            *(finding for findings in self._posted.values() for finding in findings),
            *check_lights(engine, self._rates, now),
            *check_addressing(engine.layout, engine.intake, now),
            *check_traffic(engine, self._rates, now),
        ]

    def _remember(self, now: float) -> None:
        chains = {
            name: {
                "fps_in": round(self._rates[writer, "in"], 1),
                "fps_out": round(self._rates[writer, "out"], 1),
            }
            for writer in self._engine.writers.all
            for name in writer.job.chains
        }
        amps = {name: round(supply.amps, 2) for name, supply in self._engine.renderer.supplies.items()}
        self.history.append({"uptime": round(now - self._started, 1), "chains": chains, "supplies": amps})

    def _log(self, finding: Finding, now: float, *, again: bool = False) -> None:
        key = finding.code, finding.subject, finding.problem
        if again or key not in self._seen:
            log.log(
                logging.WARNING if finding.problem else logging.INFO, "%s %s", finding.message, finding.fix
            )
        self._seen[key] = now
