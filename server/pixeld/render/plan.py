"""A chain worked out into arrays with one entry for each wire byte, so that a frame needs only indexing."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pixeld_config.layout import PlacedChain

from .arrays import Bytes, Indexes, Light, select
from .color import Painter
from .wiring import sources


class _Run(NamedTuple):
    """The usual chain, whose LEDs take their channels in turn. Slices copy those faster than an index."""

    channels: slice
    moves: list[tuple[slice, slice]]  # to the wire from the channel space, for each colour out of its place

    @classmethod
    def find(cls, by_led: Indexes) -> "_Run | None":
        first, width = by_led[0].tolist(), by_led.shape[1]
        if (np.diff(by_led, axis=0) != width).any():
            return None
        start, stop = min(first), min(first) + by_led.size
        moves = [
            (slice(place, None, width), slice(channel, stop, width))
            for place, channel in enumerate(first)
            if channel != start + place
        ]
        return cls(slice(start, stop), moves)


class Plan:
    """Where each wire byte comes from, and what it draws."""

    def __init__(self, chain: PlacedChain, *, fine: bool = False) -> None:
        self.chain = chain
        self.fine = fine  # whether its light has 16 bits
        segments, width = chain.segments, chain.chip.colors
        pixels = np.full(chain.leds, -1, np.intp)
        for segment in segments:
            pixels[segment.first_led : segment.first_led + segment.pixels] = sources(segment)
        self._pixels = pixels.repeat(width)
        owners = np.arange(len(segments)).repeat([len(segment.leds) for segment in segments])
        self.owners: Indexes = owners.repeat(width)
        orders = np.array([["RGBW".index(color) for color in s.color_order] for s in segments], np.intp)
        self.colors: Indexes = orders[owners].ravel()
        self.painter = Painter(chain, self.owners, self.colors, fine=fine)
        self.amps_a_step = np.array(chain.chip.full_ma)[self.colors] / 255_000
        self.idle_amps = chain.leds * chain.chip.idle_ma / 1000
        self.pixels = int(pixels.max(initial=0)) + 1  # in the largest segment's picture

        fed = (self._pixels >= 0) & (self.colors < self.spread([segment.width for segment in segments]))
        strides = self.spread([0 if segment.wiring.one_color else segment.width for segment in segments])
        channels = self.spread([segment.start - 1 for segment in segments]) + self._pixels * strides
        self._channels = np.where(fed, channels + self.colors, 0)
        self._unfed = None if fed.all() else select(np.flatnonzero(~fed))
        self._run = _Run.find(self._channels.reshape(-1, width)) if fed.size and fed.all() else None

    def spread(self, values: Sequence[Any]) -> NDArray[Any]:
        """One value for each segment, as one for each wire byte."""
        return np.array(values)[self.owners]

    def gather(self, channels: Bytes) -> Bytes:
        """The channel space's levels in wire order."""
        if self._run is None:
            return self._darken(channels.take(self._channels, mode="clip"))
        levels = channels[self._run.channels].copy()
        for wire, source in self._run.moves:
            levels[wire] = channels[source]
        return levels

    def gather_picture(self, rgb: Bytes) -> Bytes:
        """One picture on every segment, as if sent. A white channel gets what all three colours share."""
        rgbw = np.column_stack([rgb, np.minimum.reduce(list(rgb.T))])
        return self._darken(rgbw.take(self._pixels * 4 + self.colors))

    def fill(self, rgbw: Sequence[int]) -> Bytes:
        """One colour on every LED that shows a pixel."""
        return np.array(rgbw, np.uint8)[self.colors] * (self._pixels >= 0)

    def amps(self, wire: Light) -> float:
        return self.idle_amps + float((wire * self.amps_a_step).sum())

    def picture(self, wire: Bytes) -> bytes:
        """Wire bytes as red, green and blue for each LED, with white folded in."""
        rgbw = np.zeros((self.chain.leds, 4), np.uint16)
        rgbw[np.arange(wire.size) // self.chain.chip.colors, self.colors] = wire
        rgb: Bytes = np.minimum(rgbw[:, :3] + rgbw[:, 3:], 255).astype(np.uint8)
        return rgb.tobytes()

    def _darken(self, levels: Bytes) -> Bytes:
        if self._unfed is not None:
            levels[self._unfed] = 0
        return levels


def worst_amps(chain: PlacedChain) -> float:
    """The most that a sender can make a chain draw, at its own brightness and with no limit."""
    plan = Plan(chain)
    # Under the "replace" rule yellow draws more than white does, so every corner colour is tried.
    corners = (np.full((plan.pixels, 3), rgb, np.uint8) for rgb in product((0, 255), repeat=3))
    draws = [plan.painter.paint(plan.gather_picture(rgb), 1) * plan.amps_a_step for rgb in corners]
    by_led = np.reshape(draws, (8, chain.leds, chain.chip.colors)).sum(axis=2)
    return plan.idle_amps + float(by_led.max(axis=0).sum())
