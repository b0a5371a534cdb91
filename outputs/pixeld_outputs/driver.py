"""What every driver is: one device, which sends its chains together."""

import time
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pixeld_config import Chip
from pixeld_config.models.outputs import Output

Bytes = NDArray[np.uint8]

BIT_SECONDS = 1.25e-6  # 800 kbps
RESET_SECONDS = 300e-6  # the least that any driver leaves, whatever the chip asks for


class OutputError(Exception):
    """A device cannot be used. `message` has no closing full stop; `fix` is whole sentences."""

    def __init__(self, message: str, fix: str) -> None:
        super().__init__(f"{message}. {fix}")
        self.message = message
        self.fix = fix


@dataclass(frozen=True)
class Wire:
    """What a driver needs to know of one chain."""

    name: str = field(compare=False)
    chip: Chip
    leds: int
    output: Output

    @property
    def size(self) -> int:
        """Bytes in one frame."""
        return self.leds * self.chip.colors

    @property
    def bit_seconds(self) -> float:
        """One bit at 800 kbps, or as much longer as the chip needs."""
        chip = self.chip
        least_us = max(chip.period_min, chip.t0h[0] + chip.t0l_min, chip.t1h[0] + chip.t1l_min)
        return max(BIT_SECONDS, least_us * 1e-6)

    @property
    def reset_seconds(self) -> float:
        return max(RESET_SECONDS, self.chip.reset * 1e-6)


class Driver(ABC):
    """One device, used from one thread. It blocks only with the GIL released.

    Making one touches no hardware; it raises OutputError if its wires can never work.
    Each frame is `prepare`d, which may overlap the transfer before it, and then `send` starts it.
    """

    name: str  # the device as users know it, such as "spi /dev/spidev0.0"
    frame_seconds: float  # the shortest time from one frame's first bit to the next one's

    def __init__(self, wires: Sequence[Wire]) -> None:
        self.wires = tuple(wires)
        self.free_at = 0.0  # the time.monotonic() from which the next frame may start
        self.notes: list[tuple[str, str]] = []  # (message, fix): it works, but the user should know

    @classmethod
    def device_of(cls, wire: Wire, /) -> Hashable:
        """Wires with equal answers share one driver."""
        return wire.output

    @abstractmethod
    def open(self) -> None:
        """Claim the device, or raise OutputError. It may be called again after `close`."""

    @abstractmethod
    def prepare(self, frames: Sequence[Bytes]) -> None:
        """Encode one flat array of wire bytes for each wire. Never blocks, and keeps no reference."""

    @abstractmethod
    def send(self) -> None:
        """Wait until the frame before has latched, start the prepared one, and move `free_at` on.

        Returns once it has started, and may be called again to repeat it. Raises OutputError.
        """

    @abstractmethod
    def close(self) -> None:
        """Let the last frame finish, and release the device. Safe twice, and after a failed open."""

    @abstractmethod
    def waveform(self, index: int, frame: Bytes, /) -> tuple[Bytes, float]:
        """What wire `index` would carry for a frame: 0/1 symbols, reset included, and seconds a symbol.

        Needs no hardware. A clocked chip has no pulse widths, so it raises OutputError.
        """

    def wait(self) -> None:
        """Sleep until the wire is free."""
        if (left := self.free_at - time.monotonic()) > 0:
            time.sleep(left)

    def _not_open(self) -> OutputError:
        return OutputError(f"{self.name} is not open", "Open it first.")
