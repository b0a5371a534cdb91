"""A driver with no hardware, which takes as long as a real wire."""

import math
import time
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from pixeld_config.models.outputs import VirtualOutput

from .driver import BIT_SECONDS, Bytes, Driver, OutputError, Wire
from .symbols import fit_pattern

_SYMBOL_SECONDS = BIT_SECONDS / 20  # fine enough for any window


def _wire_seconds(wire: Wire) -> float:
    return wire.size * 8 * wire.bit_seconds + wire.reset_seconds


class VirtualDriver(Driver):
    """With `trace`, it appends one JSON line for each frame: the time of its first bit, and its bytes."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        output = wires[0].output
        self._path = output.trace if isinstance(output, VirtualOutput) else None
        self._trace: BinaryIO | None = None
        self._hex = ""
        self.name = "virtual"
        self.frame_seconds = max(map(_wire_seconds, wires))

    @classmethod
    def device_of(cls, wire: Wire) -> Hashable:
        """Untraced chains of one length cannot be told apart, so they share a device."""
        return wire.output, _wire_seconds(wire)

    def open(self) -> None:
        try:
            self._trace = self._path.open("ab") if self._path else None
        except OSError as error:
            raise self._failure(error) from error

    def prepare(self, frames: Sequence[Bytes]) -> None:
        if self._trace:
            self._hex = frames[0].tobytes().hex()

    def send(self) -> None:
        self.wait()
        started = time.monotonic()
        self.free_at = started + self.frame_seconds
        if self._trace:
            try:
                self._trace.write(f'{{"t": {started!r}, "hex": "{self._hex}"}}\n'.encode())
                self._trace.flush()
            except OSError as error:
                raise self._failure(error) from error

    def close(self) -> None:
        self.wait()
        if self._trace:
            with suppress(OSError):  # what could not be flushed has been reported
                self._trace.close()
            self._trace = None

    def waveform(self, index: int, frame: Bytes) -> tuple[Bytes, float]:
        wire = self.wires[index]
        pattern = fit_pattern(wire, [_SYMBOL_SECONDS * 1e6], "Widen the chip's windows.")
        levels = np.unpackbits(pattern.encode(frame))
        return np.pad(levels, (0, math.ceil(wire.reset_seconds / _SYMBOL_SECONDS))), _SYMBOL_SECONDS

    def _failure(self, error: OSError) -> OutputError:
        message = f"cannot write the trace {self._path} ({error.strerror})"
        return OutputError(message, "Point output.trace at a folder that exists and has room, or remove it.")
