"""Samples the engine once a second, gathers the findings, and logs each of them once."""

import logging
import time
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from math import inf
from typing import Any

from pixeld.engine import Engine

from .addressing import check_addressing
from .finding import Finding
from .lights import check_lights
from .network import check_network
from .rates import Rates
from .report import report
from .scene import Scene
from .traffic import check_traffic

log = logging.getLogger(__name__)

HISTORY_SAMPLES = 120
FRESH_SECONDS = 0.25  # a status is shared by all who ask within this time
QUIET_SECONDS = 3600.0  # a finding that comes back sooner is not logged again

Key = tuple[str, str, bool]  # a finding's code and subject, and whether it is a problem


class Monitor:
    """The same findings go to the page, the API and the log. It never holds up the receive thread."""

    def __init__(self, engine: Engine, clock: Callable[[], float] = time.monotonic) -> None:
        self.history: deque[dict[str, Any]] = deque(maxlen=HISTORY_SAMPLES)
        self._engine, self._clock = engine, clock
        self._started = clock()
        self._scene = Scene(engine.layout, engine.intake)
        self._rates = Rates()
        self._losses = Rates(samples=6)  # longer, so that a single burst can be seen
        self._posted: dict[str, tuple[Sequence[Finding], float]] = {}
        self._since: dict[Key, float] = {}  # when each finding that stands began
        self._logged: dict[Key, float] = {}  # and when each that has been logged last stood
        self._status: dict[str, Any] = {}
        self._status_at = -inf

    def post(self, topic: str, findings: Sequence[Finding], seconds: float = inf) -> None:
        """Replace what stands on a topic that the engine cannot see, such as a failed reload."""
        now = self._clock()
        standing = self._standing(now)
        for finding in findings:
            if finding not in standing:
                _log(finding, log.getChild(topic))  # rationed apart, as strangers can set some off
        self._posted = self._posted | {topic: (findings, now + seconds)}
        self.refresh()

    def refresh(self) -> None:
        """Let the next status show a change that has just been made."""
        self._status_at = -inf

    def status(self) -> dict[str, Any]:
        if (now := self._clock()) - self._status_at > FRESH_SECONDS:
            findings = [*self._standing(now), *self._findings(now)]
            self._status = report(self._engine, self._scene, self._rates, findings, now - self._started)
            self._status_at = now
        return self._status

    def tick(self) -> None:
        now = self._clock()
        self._sample(now)
        found = {(one.code, one.subject, one.problem): one for one in self._findings(now)}
        self._since = {key: self._since.get(key, now) for key in found}
        self._logged = {key: last for key, last in self._logged.items() if now - last < QUIET_SECONDS}
        for key, finding in found.items():
            # A problem that has turned into a note is no news.
            if key not in self._logged and (finding.code, finding.subject, True) not in self._logged:
                if now - self._since[key] < finding.log_after:
                    continue
                _log(finding)
            self._logged[key] = now

    def _standing(self, now: float) -> list[Finding]:
        return [finding for findings, until in self._posted.values() if now < until for finding in findings]

    def _findings(self, now: float) -> list[Finding]:
        engine = self._engine
        if self._scene.layout is not engine.layout:
            self._scene = Scene(engine.layout, engine.intake)
        self._scene.look(now)
        return [
            *check_lights(engine, self._scene, self._rates),
            *check_addressing(self._scene),
            *check_traffic(self._scene),
            *check_network(engine, self._scene, self._losses["kernel"]),
        ]

    def _sample(self, now: float) -> None:
        engine, rates = self._engine, self._rates
        senders = engine.intake.mixer.snapshot()
        counters: dict[Hashable, int] = {sender: sender.frames for sender in senders}
        for writer in engine.writers.all:
            counters[writer, "in"], counters[writer, "out"] = writer.offered, writer.sent
            counters[writer, "skipped"] = writer.skipped
        rates.sample(now, counters)
        self._losses.sample(now, {"kernel": engine.receiver.kernel_drops})
        chains: dict[str, dict[str, float]] = {}
        for writer in engine.writers.all:
            fps = {"fps_in": round(rates[writer, "in"], 1), "fps_out": round(rates[writer, "out"], 1)}
            chains |= dict.fromkeys(writer.job.chains, fps)
        amps = {name: round(supply.amps, 2) for name, supply in engine.renderer.supplies.items()}
        self.history.append({"uptime": round(now - self._started, 1), "chains": chains, "supplies": amps})


def _log(finding: Finding, to: logging.Logger = log) -> None:
    to.log(logging.WARNING if finding.problem else logging.INFO, "%s %s", finding.message, finding.fix)
