"""What goes into one SPI transfer, for each kind of chip. All of it is pure."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .driver import Bytes, OutputError, Wire
from .symbols import fit_pattern

_PI_SOURCES_HZ = (200e6, 250e6, 400e6, 500e6)


def pi_clocks(hz: int) -> list[float]:
    """The clocks that the Pis give when asked for `hz`: a source over an even divider, never above it."""
    return [source / (2 * math.ceil(source / hz / 2)) for source in _PI_SOURCES_HZ]


class SpiFormat(ABC):
    """`idle_seconds` must pass between two transfers."""

    default_hz: int
    idle_seconds = 0.0

    def __init__(self, wire: Wire, hz: int | None) -> None:
        self.wire = wire
        self.hz = hz or self.default_hz

    @abstractmethod
    def size(self, leds: int) -> int:
        """Bytes in the transfer for so many LEDs."""

    @abstractmethod
    def encode(self, frame: Bytes) -> bytes: ...


class OneWire(SpiFormat):
    """Pulses drawn on MOSI, with a reset on each side, as some boards idle high."""

    default_hz = 3_250_000

    def __init__(self, wire: Wire, hz: int | None) -> None:
        super().__init__(wire, hz)
        fix = "Remove output.hz." if hz else "Set output.hz higher, for finer steps."
        self._pattern = fit_pattern(wire, [1e6 / clock for clock in (self.hz, *pi_clocks(self.hz))], fix)
        self._reset = bytes(math.ceil(wire.reset_seconds * self.hz / 8))

    def size(self, leds: int) -> int:
        return leds * self.wire.chip.colors * self._pattern.length + 2 * len(self._reset)

    def encode(self, frame: Bytes) -> bytes:
        return self._reset + self._pattern.encode(frame).tobytes() + self._reset


class Apa102(SpiFormat):
    """A zero word; a word for each LED, at full global brightness; and zeros to clock it all through."""

    default_hz = 4_000_000

    def __init__(self, wire: Wire, hz: int | None) -> None:
        super().__init__(wire, hz)
        if wire.chip.colors != 3:
            raise OutputError("an apa102 chip has three colours", "Give it a color_order such as 'BGR'.")

    def size(self, leds: int) -> int:
        return 4 + 4 * leds + 4 + math.ceil(leds / 16)  # the SK9822 latches on the second zero word

    def encode(self, frame: Bytes) -> bytes:
        words = np.full((self.wire.leds, 4), 0xFF, np.uint8)
        words[:, 1:] = frame.reshape(-1, 3)
        return (bytes(4) + words.tobytes()).ljust(self.size(self.wire.leds), b"\0")


class Ws2801(SpiFormat):
    """The bytes as they are. A pause in the clock latches them."""

    default_hz = 1_000_000

    def __init__(self, wire: Wire, hz: int | None) -> None:
        super().__init__(wire, hz)
        self.idle_seconds = wire.reset_seconds

    def size(self, leds: int) -> int:
        return leds * self.wire.chip.colors

    def encode(self, frame: Bytes) -> bytes:
        return frame.tobytes()


FORMATS: dict[str, type[OneWire | Apa102 | Ws2801]] = {
    "one-wire": OneWire,
    "apa102": Apa102,
    "ws2801": Ws2801,
}
