"""Chains as a picture: bit n of each pixel is the level of GPIO n + 4, so each bit plane is a waveform."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from pixeld_config import Chip
from pixeld_config.models.outputs import DPI_PINS
from pixeld_outputs.driver import Bytes, OutputError, Wire
from pixeld_outputs.symbols import BitPattern, choose_pattern, require_one_wire

Pixels = NDArray[np.uint32]

CLOCK_HZ = 38_400_000
WIDTH = 1920
BLANK_PIXELS = 1  # after each line; this only makes one low 26 ns longer
BLANK_LINES = 3
LINE_SECONDS = (WIDTH + BLANK_PIXELS) / CLOCK_HZ

_BIT_PIXELS = 48  # 1.25 us
_LINE_BYTES = WIDTH // _BIT_PIXELS // 8
_MIN_LINES = 100  # every refresh is an interrupt, so short chains stop at about 200 a second
_MAX_LINES = 2048  # the tallest picture that every Pi can show

# _SPREAD[n][byte] has that byte's bits, the most significant first, as bit n of eight bytes.
_SPREAD = [(np.unpackbits(np.arange(256, dtype=np.uint8)) << n).view(np.uint64) for n in range(8)]


@cache
def _pattern(chip: Chip) -> BitPattern | None:
    """The highs that are nearest to a quarter and three quarters of the bit, and inside the chip's window."""
    highs = sorted(combinations(range(1, _BIT_PIXELS), 2), key=lambda h: abs(h[0] - 12) + abs(h[1] - 36))
    return choose_pattern(chip, (BitPattern(_BIT_PIXELS, *pair) for pair in highs), [1e6 / CLOCK_HZ])


class Picture:
    """The encoder. Each chain has its own length and its own pulse widths."""

    def __init__(self, wires: Sequence[Wire], gpios: Sequence[int]) -> None:
        self._sizes = [wire.size for wire in wires]
        self._planes = [gpio - DPI_PINS.start for gpio in gpios]
        self._patterns: list[BitPattern] = []
        for wire in wires:
            require_one_wire(wire)
            if not (pattern := _pattern(wire.chip)):
                message = "the dpi driver's bit of 1.25 us cannot meet the chip's timing"
                raise OutputError(message, "Use the spi driver, whose clock can be set.")
            self._patterns.append(pattern)
        self._data_lines = math.ceil(max(self._sizes) / _LINE_BYTES)
        reset_lines = math.ceil(max(wire.reset_seconds for wire in wires) / LINE_SECONDS)
        self.lines = max(self._data_lines + reset_lines, _MIN_LINES)
        if self.lines > _MAX_LINES:
            most = (_MAX_LINES - reset_lines) * _LINE_BYTES // wires[0].chip.colors
            raise OutputError(f"the dpi driver takes at most {most} LEDs on a pin", "Split the chain.")
        self.seconds = (self.lines + BLANK_LINES) * LINE_SECONDS

    def draw(self, frames: Sequence[Bytes], page: Pixels) -> None:
        """Write the pulses into a page that was black, or was drawn by this picture. It is never read."""
        ones = self._transpose(frames).reshape(self._data_lines, -1, 1)
        bits = page[: self._data_lines].reshape(self._data_lines, -1, _BIT_PIXELS)
        for columns, always, if_one in self._bands:
            bits[:, :, columns] = ones & if_one | always

    def scan(self, index: int, frames: Sequence[Bytes]) -> Bytes:
        """The levels on one chain's pin through a whole refresh, blanking included."""
        page = np.zeros((self.lines, WIDTH), np.uint32)
        self.draw(frames, page)
        levels = (page >> self._planes[index] & 1).astype(np.uint8)
        return np.pad(levels, ((0, BLANK_LINES), (0, BLANK_PIXELS))).ravel()

    def _transpose(self, frames: Sequence[Bytes]) -> Pixels:
        """One pixel for each bit on the wire, which has every chain's bit in that chain's plane."""
        colors = np.zeros((3, self._data_lines * _LINE_BYTES), np.uint64)
        for plane, frame in zip(self._planes, frames, strict=True):
            colors[plane // 8, : len(frame)] |= _SPREAD[plane % 8].take(frame)
        blue, green, red = colors.view(np.uint8).astype(np.uint32)
        return np.asarray(red << 16 | green << 8 | blue)

    @cached_property
    def _bands(self) -> list[tuple[slice, Pixels, np.uint32]]:
        """Each stretch of a bit in which no pin changes, the pins high there, and those high for a 1."""
        edges = sorted({0}.union(*((pattern.zero, pattern.one) for pattern in self._patterns)))
        bands = []
        for start, stop in pairwise(edges):
            always, if_one = np.zeros(self._data_lines * _LINE_BYTES * 8, np.uint32), np.uint32(0)
            for plane, size, pattern in zip(self._planes, self._sizes, self._patterns, strict=True):
                if start < pattern.zero:
                    always[: size * 8] |= 1 << plane  # a shorter chain's pin stays low after its end
                elif start < pattern.one:
                    if_one |= np.uint32(1 << plane)
            bands.append((slice(start, stop), always.reshape(self._data_lines, -1, 1), if_one))
        return bands
