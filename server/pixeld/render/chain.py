"""One chain's way from a frame to its wire: look, interpolate, limit, dither."""

import math
from collections.abc import Callable
from threading import Lock
from typing import cast

import numpy as np

from pixeld.frames.frame import Frame
from pixeld_config.spans import overlaps

from .arrays import Bytes, Light
from .controls import Controls
from .dither import DITHER_STEP, Dither
from .feed import Feed
from .interpolate import Interpolator
from .looks import Look, Looks, Showing
from .plan import Plan
from .supply import Load


class ChainRenderer:
    """`render`, `sent` and `due` are for the device's thread. Any thread may read the rest."""

    def __init__(self, plan: Plan, looks: Looks, feeds: list[Feed], lock: Lock, frame_seconds: float) -> None:
        self.reads = looks.reads
        self.showing: Showing = "nothing"
        self.dithering = plan.fine
        # The writer may set this. It is called, from any thread, when another chain brings `due` forward.
        self.wake: Callable[[], None] = lambda: None
        self._plan, self._looks, self._feeds, self._lock = plan, looks, feeds, lock
        self._dither = Dither(plan.colors.size) if plan.fine else None
        self._interpolator = Interpolator(frame_seconds) if plan.chain.settings.interpolate else None
        self.wire: Bytes = np.zeros(plan.colors.size, np.uint8)  # the frame last rendered
        self._rendered_at = self._due = -math.inf
        self._bare = not (feeds or self._dither or self._interpolator)
        # While the live channels and the controls are still these, a frame needs nothing but reordering.
        self._untouched: tuple[object, object] = (None, None)

    def render(self, frame: Frame, controls: Controls, now: float) -> Bytes:
        """The next frame's wire bytes. Nobody may change them afterwards."""
        live, known_controls = self._untouched
        if frame.live is live and controls is known_controls:
            self.wire = self._plan.gather(frame.levels)
            return self.wire
        self._looks.follow(frame, now)
        look = self._looks.choose(frame, controls, now)
        light, due = self._interpolate(look, frame, now)
        if self._feeds:
            light, wire = self._limit(light, frame, controls, now)
        else:
            wire = self._to_bytes(light)
        if self._dither and self._dither.needed(light):
            due = min(due, now + DITHER_STEP)
        self.wire, self.showing, self._rendered_at, self._due = wire, look.showing, now, due
        untouched = self._bare and look.showing == "live" and self._looks.changes_nothing(frame, controls)
        self._untouched = (frame.live, controls) if untouched else (None, None)
        return wire

    def sent(self, latched_at: float) -> None:
        """The frame last rendered has started, and the LEDs will show it from this time."""
        for feed in self._feeds:
            with self._lock:
                feed.supply.sent(feed.account, latched_at)

    @property
    def due(self) -> float:
        """When it wants rendering though no frame has come; infinity while it is still."""
        due = self._due
        for feed in self._feeds:
            due = min(due, feed.due(self._rendered_at))
        return due

    @property
    def amps(self) -> float:
        """The estimate for the last frame."""
        return self._plan.amps(self.wire)

    def picture(self) -> bytes:
        """The last frame as red, green and blue for each LED in wire order, with white folded in."""
        return self._plan.picture(self.wire)

    def forecast(self, frame: Frame, controls: Controls, now: float) -> None:
        """Tell its supplies what it will want. The work is kept for `render`."""
        light = self._looks.choose(frame, controls, now).light
        for feed in self._feeds:
            feed.account.wanted = feed.wanted(light)

    def take_over(self, previous: "ChainRenderer") -> None:
        """Own what the LEDs show now, even if the reload has put them on another supply."""
        if previous.wire.size == self.wire.size:
            self.wire, self.showing = previous.wire, previous.showing
            for feed in self._feeds:
                feed.supply.draw(feed.account, feed.amps(self.wire))

    def _interpolate(self, look: Look, frame: Frame, now: float) -> tuple[Light, float]:
        if self._interpolator and look.showing == "live":
            self._interpolator.add(look.light, frame.time, refreshed=overlaps(frame.touched, [self.reads]))
            return self._interpolator.at(now)
        if self._interpolator:
            self._interpolator.forget()
        return look.light, look.due

    def _limit(self, light: Light, frame: Frame, controls: Controls, now: float) -> tuple[Light, Bytes]:
        outshone: list[Load] = []
        dimmed = light
        with self._lock:
            for feed in self._feeds:
                outshone += feed.supply.survey(frame, controls, now)
                dimmed = feed.dim(dimmed, feed.wanted(light), now)
            wire = self._to_bytes(dimmed)
            for feed in self._feeds:
                feed.draw(wire, dimmed)
        for chain in outshone:
            if chain is not self and chain.due <= now:
                chain.wake()
        return dimmed, wire

    def _to_bytes(self, light: Light) -> Bytes:
        return self._dither.step(light) if self._dither else cast("Bytes", light)
