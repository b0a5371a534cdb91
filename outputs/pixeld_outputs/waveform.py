"""A driver's waveform for people: its pulse widths against a chip's window, and a VCD file."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pixeld_config import Chip

from .driver import Bytes

_LEAD_NS = 10_000  # decoders need to see the line low before the first bit


@dataclass(frozen=True)
class Pulse:
    """One kind of pulse. Pairs are (shortest, longest), in microseconds."""

    name: str
    sent: tuple[float, float]
    window: tuple[float, float]

    @property
    def fits(self) -> bool:
        return self.window[0] <= self.sent[0] and self.sent[1] <= self.window[1]


def measure(levels: Bytes, symbol_seconds: float, chip: Chip) -> list[Pulse]:
    """The pulses in a frame that has both zeros and ones, and ends with its reset."""
    runs = np.diff(_edges(levels), append=len(levels)) * symbol_seconds * 1e6
    highs, lows = runs[0::2], runs[1:-1:2]
    ones = highs > (highs.min() + highs.max()) / 2
    kinds = [
        ("T0H", highs[~ones], chip.t0h),
        ("T1H", highs[ones], chip.t1h),
        ("T0L", lows[~ones[:-1]], (chip.t0l_min, chip.low_max)),
        ("T1L", lows[ones[:-1]], (chip.t1l_min, chip.low_max)),
        ("period", highs[:-1] + lows, (chip.period_min, math.inf)),
        ("reset", runs[-1:], (chip.reset, math.inf)),
    ]
    return [
        Pulse(name, (round(times.min(), 6), round(times.max(), 6)), window) for name, times, window in kinds
    ]


def to_vcd(levels: Bytes, symbol_seconds: float) -> str:
    """A value change dump with one wire, `din`."""
    symbols = np.append(_edges(levels), len(levels))
    *changes, end = np.rint(symbols * symbol_seconds * 1e9 + _LEAD_NS).astype(int)
    head = "$timescale 1 ns $end\n$scope module pixeld $end\n$var wire 1 ! din $end\n$upscope $end\n"
    body = "".join(f"#{time}\n{1 - count % 2}!\n" for count, time in enumerate(changes))
    return f"{head}$enddefinitions $end\n#0\n0!\n{body}#{end}\n"


def _edges(levels: Bytes) -> NDArray[np.intp]:
    """Where the level changes. The first is a rise."""
    return np.flatnonzero(np.diff(levels, prepend=np.uint8(0)))
