"""The two ways from wire bytes to the library's DMA buffer. Both are pure."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from itertools import count

import numpy as np

from pixeld_config.models.outputs import WS281X_UNITS, Ws281xOutput
from pixeld_outputs.driver import Bytes, OutputError, Wire
from pixeld_outputs.symbols import BitPattern, fit_pattern, require_one_wire

from .child import COPY_BLOCK, MAX_DMA_BYTES, PCM_GPIO, Setup, lane_bytes

PI_3_HZ, PI_4_HZ = 19_200_000, 54_000_000  # the oscillators; every earlier Pi has the Pi 3's


def settings(wire: Wire) -> Ws281xOutput:
    assert isinstance(wire.output, Ws281xOutput)  # noqa: S101
    return wire.output


class Route(ABC):
    """A plan for the wires of one unit: how to start the library, and what to hand it for each frame."""

    exact: bool
    freq: int  # the library divides the oscillator down to about three symbols for each of these
    patterns: list[BitPattern]

    def __init__(self, wires: Sequence[Wire]) -> None:
        self.wires = wires
        outputs = [settings(wire) for wire in wires]
        self.channels = [int(WS281X_UNITS.get(output.gpio) == "PWM1") for output in outputs]
        self.lanes = 1 if outputs[0].gpio == PCM_GPIO else 2  # PWM's channels take turns, a word each
        self.symbol_seconds = {hz: hz // (3 * self.freq) / hz for hz in (PI_3_HZ, PI_4_HZ)}
        self.patterns = [self._pattern(wire) for wire in wires]
        pins, self.counts = [0, 0], [0, 0]
        for index, (wire, channel) in enumerate(zip(wires, self.channels, strict=True)):
            self._check_length(index)
            pins[channel] = outputs[index].gpio
            self.counts[channel] = max(self.counts[channel], self._count(index, wire.size))
        seconds = max(self.symbols(symbol) * symbol for symbol in self.symbol_seconds.values())
        self.setup = Setup(
            pins[0], pins[1], self.counts[0], self.counts[1], outputs[0].dma, self.freq, self.exact, seconds
        )

    @abstractmethod
    def encode(self, frames: Sequence[Bytes]) -> bytes:
        """What the child copies for one frame."""

    @abstractmethod
    def symbols(self, symbol_seconds: float, /) -> int:
        """How many symbols there are from one frame's start to the next."""

    @abstractmethod
    def _pattern(self, wire: Wire) -> BitPattern: ...

    @abstractmethod
    def _count(self, index: int, size: int, /) -> int:
        """How many LEDs the library must be told of, to make room for so many bytes on a wire."""

    def padded(self, frame: Bytes) -> Bytes:
        """The bytes that go out for a frame."""
        return frame

    def _check_length(self, index: int) -> None:
        wire = self.wires[index]

        def too_long(leds: int) -> bool:
            needed = self._count(index, leds * wire.chip.colors)
            return self.lanes * lane_bytes(needed, self.freq) > MAX_DMA_BYTES

        if too_long(wire.leds):
            most = bisect_left(range(1, wire.leds + 1), x=True, key=too_long)
            message = f"{wire.leds} LEDs are more than one DMA transfer holds"
            raise OutputError(message, f"Use at most {most} on this pin, and put the rest on another.")


class ExactRoute(Route):
    """Our own symbols, inside the chip's window, written straight into the DMA buffer with their reset."""

    exact = True
    freq = 1_050_000  # a symbol is 0.3125 us, or 0.3148 on a Pi 4

    def encode(self, frames: Sequence[Bytes]) -> bytes:
        size = self.setup.dma_bytes // COPY_BLOCK * COPY_BLOCK  # what is cut off is reset, and stays zero
        lanes = np.zeros((self.lanes, size // self.lanes), np.uint8)
        for frame, pattern, channel in zip(frames, self.patterns, self.channels, strict=True):
            lanes[channel, : frame.size * pattern.length] = pattern.encode(frame)
        return lanes.view(">u4").T.astype("=u4", order="C").tobytes()

    def symbols(self, _symbol_seconds: float) -> int:
        return 8 * lane_bytes(max(self.counts), self.freq)

    def _pattern(self, wire: Wire) -> BitPattern:
        fix = 'Use the spi driver with an hz that suits the chip, or try `encoding = "packed"`.'
        return fit_pattern(wire, [symbol * 1e6 for symbol in self.symbol_seconds.values()], fix)

    def _count(self, index: int, size: int) -> int:
        reset = math.ceil(self.wires[index].reset_seconds / min(self.symbol_seconds.values()) / 8)
        needed = size * self.patterns[index].length + reset
        return next(leds for leds in count(needed // 12 - 3) if lane_bytes(leds, self.freq) >= needed)


class PackedRoute(Route):
    """The library's own three symbols a bit.

    It always sends room for four colours, so the bytes go in as fewer, four-colour LEDs.
    """

    exact = False

    def __init__(self, wires: Sequence[Wire]) -> None:
        self.freq = round(1 / max(wire.bit_seconds for wire in wires))
        super().__init__(wires)

    def encode(self, frames: Sequence[Bytes]) -> bytes:
        by_channel = dict(zip(self.channels, frames, strict=True))
        return b"".join(self.padded(by_channel[channel]).tobytes() for channel in sorted(by_channel))

    def symbols(self, symbol_seconds: float) -> int:
        reset = max(wire.reset_seconds for wire in self.wires)
        return 96 * max(self.counts) + math.ceil(reset / symbol_seconds)

    def padded(self, frame: Bytes) -> Bytes:
        return np.pad(frame, (0, -frame.size % 4))

    def _pattern(self, wire: Wire) -> BitPattern:
        require_one_wire(wire)
        return BitPattern(3, 1, 2)

    def _count(self, _index: int, size: int) -> int:
        return math.ceil(size / 4)
