"""What a chain should show: the show itself, its idle look, a test pattern, or nothing."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from pixeld.frames.frame import Frame

from .arrays import MOTION_STEP, Light, mix
from .controls import Controls, Pattern
from .patterns import next_change, pattern_pixels
from .plan import Plan

Showing = Literal["live", "held", "idle", "pattern", "blackout", "nothing"]
_UNPROTECTED = 0.2  # a pattern's brightness where no supply limits it


class Look(NamedTuple):
    """Light before the power limit, and when it will next change by itself."""

    light: Light
    showing: Showing
    due: float = math.inf


@dataclass
class History:
    """Whether a chain has had data, and since when it has had none. It outlasts a reload."""

    heard: bool = False
    quiet_since: float | None = None


class Dimmer:
    """The master dimmer. It stays at full until a sender first drives its channel."""

    def __init__(self, channel: int | None) -> None:
        self.channel = channel
        self.factor = 1.0
        self._seen = False

    def read(self, frame: Frame) -> float:
        if self.channel is None or self.channel > frame.levels.size:
            return self.factor
        self._seen = self._seen or bool(frame.live[self.channel - 1])
        self.factor = factor = int(frame.levels[self.channel - 1]) / 255 if self._seen else 1.0
        return factor


class Looks:
    """Chooses one chain's look. `choose` only remembers results, so any thread may call it."""

    def __init__(self, plan: Plan, master: float, dimmer: Dimmer, history: History) -> None:
        self.history = history
        self._plan, self._master, self._dimmer = plan, master, dimmer
        self._idle = plan.chain.settings.idle
        spans = plan.chain.channels
        self._channels = np.concatenate([np.arange(s.start - 1, s.stop - 1) for s in spans or [range(0)]])
        self._size = spans[-1][-1] if spans else 0
        ends = [*self._channels[[0, -1]].tolist()] if spans else []
        ends += [dimmer.channel - 1] if dimmer.channel else []
        self.reads = range(min(ends), max(ends) + 1) if ends else range(0)
        self._idle_levels = plan.fill(list(bytes.fromhex(self._idle.color[1:].ljust(8, "0"))))
        self._pattern_gains = plan.spread([1 if s.supply else _UNPROTECTED for s in plan.chain.segments])
        self.dark = plan.painter.paint(plan.fill([0] * 4), 1)
        self._live: tuple[object, bool] = (None, False)
        self._sent: tuple[object, float, Light] = (None, 0, self.dark)

    def follow(self, frame: Frame, now: float) -> None:
        """Keep the history. This is for the chain's own thread."""
        if self._is_live(frame):
            self.history.heard, self.history.quiet_since = True, None
        elif self.history.quiet_since is None:
            self.history.quiet_since = now

    def choose(self, frame: Frame, controls: Controls, now: float) -> Look:
        brightness = self._master * controls.brightness
        dimmed = brightness * self._dimmer.read(frame)
        if controls.blackout:
            return Look(self.dark, "blackout")
        light = self._as_sent(frame, dimmed)
        look = Look(light, "live") if self._is_live(frame) else self._without_data(light, brightness, now)
        if controls.pattern and self._is_for_us(controls.pattern):
            return self._with_pattern(look, controls.pattern, brightness, now)
        return look

    def changes_nothing(self, frame: Frame, controls: Controls) -> bool:
        """Whether the live look of frames like this one is just their levels, in wire order."""
        undimmed = self._master * controls.brightness == 1 and self._dimmer.channel is None
        return undimmed and self._plan.painter.plain and frame.levels.size >= self._size

    def _is_live(self, frame: Frame) -> bool:
        known, live = self._live
        if known is not frame.live:
            live = bool(self._whole(frame).live.take(self._channels).any())
            self._live = frame.live, live
        return live

    def _as_sent(self, frame: Frame, brightness: float) -> Light:
        levels, known_brightness, light = self._sent
        if self._size and (levels is not frame.levels or brightness != known_brightness):
            light = self._plan.painter.paint(self._plan.gather(self._whole(frame).levels), brightness)
            self._sent = frame.levels, brightness, light
        return light

    def _whole(self, frame: Frame) -> Frame:
        """During a reload, a frame may come from a smaller channel space than ours."""
        if (missing := self._size - frame.levels.size) <= 0:
            return frame
        return replace(
            frame, levels=np.pad(frame.levels, (0, missing)), live=np.pad(frame.live, (0, missing))
        )

    def _without_data(self, held: Light, brightness: float, now: float) -> Look:
        idle, since = self._idle, self.history.quiet_since
        begins = math.inf if idle.mode == "hold" else (now if since is None else since) + idle.after
        if now < begins:
            return Look(held, "held" if self.history.heard else "nothing", begins)
        if idle.mode == "black":
            return Look(self.dark, "idle")
        light = self._plan.painter.paint(self._idle_levels.copy(), brightness * idle.brightness)
        if now >= begins + idle.fade:
            return Look(light, "idle")
        return Look(mix(held, light, (now - begins) / idle.fade), "idle", now + MOTION_STEP)

    def _is_for_us(self, pattern: Pattern) -> bool:
        chain = self._plan.chain
        return pattern.chain in (None, chain.name) and 0 <= (pattern.segment or 0) < len(chain.segments)

    def _with_pattern(self, under: Look, pattern: Pattern, brightness: float, now: float) -> Look:
        plan, due = self._plan, next_change(pattern.kind, now)
        full = plan.painter.paint(
            plan.gather_picture(pattern_pixels(pattern.kind, plan.pixels, now)), brightness
        )
        gains = self._pattern_gains if pattern.brightness is None else pattern.brightness
        light = (full.astype(np.float32) * gains + 0.5).astype(full.dtype)
        if pattern.segment is None:
            return Look(light, "pattern", due)
        return Look(
            np.where(plan.owners == pattern.segment, light, under.light), "pattern", min(due, under.due)
        )
