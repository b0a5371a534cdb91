"""One-wire bits as runs of equal symbols: choosing a pattern for a chip, and encoding with it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pixeld_config import Chip

from .driver import Bytes, OutputError, Wire

_SHORTEST_BIT_US = 1.2  # however little a chip asks for, it is sent at about 800 kbps
_LONGEST_BIT_US = 5


@dataclass(frozen=True)
class BitPattern:
    """A bit is `length` symbols. The first `zero` of them are high for a 0, the first `one` for a 1."""

    length: int
    zero: int
    one: int

    def margins(self, chip: Chip, symbol_us: float) -> dict[str, float]:
        """By how many microseconds each pulse is inside the chip's window; negative is outside."""
        t0h, t1h, period = self.zero * symbol_us, self.one * symbol_us, self.length * symbol_us
        return {
            "T0H": min(t0h - chip.t0h[0], chip.t0h[1] - t0h),
            "T1H": min(t1h - chip.t1h[0], chip.t1h[1] - t1h),
            "T0L": min(period - t0h - chip.t0l_min, chip.low_max - (period - t0h)),
            "T1L": period - t1h - chip.t1l_min,
            "period": period - chip.period_min,
        }

    def misses(self, chip: Chip, symbol_us: float) -> list[str]:
        """The names of the pulses that fall outside the chip's window."""
        return [pulse for pulse, margin in self.margins(chip, symbol_us).items() if margin < -1e-9]

    def encode(self, data: Bytes) -> Bytes:
        """The symbols for some wire bytes, packed most significant first: `length` bytes for each."""
        return _table(self).take(data).view(np.uint8)


def choose_pattern(
    chip: Chip, patterns: Iterable[BitPattern], symbol_us: Iterable[float]
) -> BitPattern | None:
    """The first pattern that is inside the chip's window at every symbol time that the clock may give."""
    times = list(symbol_us)
    return next((p for p in patterns if not any(p.misses(chip, time) for time in times)), None)


def fit_pattern(wire: Wire, symbol_us: Sequence[float], fix: str) -> BitPattern:
    """The quickest pattern for a wire's chip on a clock that may give any of these symbol times."""
    require_one_wire(wire)
    chip = wire.chip
    if pattern := choose_pattern(chip, _candidates(chip, min(symbol_us)), symbol_us):
        return pattern
    windows = f"T0H {chip.t0h[0]:g} to {chip.t0h[1]:g} us, T1H {chip.t1h[0]:g} to {chip.t1h[1]:g} us"
    steps = f"the {wire.output.driver} driver's steps of {min(symbol_us):.3g} us"
    raise OutputError(f"{steps} cannot meet the chip's timing ({windows})", fix)


def require_one_wire(wire: Wire) -> None:
    if wire.chip.protocol != "one-wire":
        message = f"chain {wire.name!r} has a clocked chip, which takes no one-wire pulses"
        raise OutputError(message, "Send it with the spi driver: data on MOSI, clock on SCLK.")


def _candidates(chip: Chip, symbol_us: float) -> Iterator[BitPattern]:
    """Shortest first; within a length, nearest first to the usual highs of a quarter and three quarters."""
    zeros, ones = (
        range(max(1, math.floor(low / symbol_us)), math.ceil(min(high, _LONGEST_BIT_US) / symbol_us) + 1)
        for low, high in (chip.t0h, chip.t1h)
    )
    for length in range(math.ceil(_SHORTEST_BIT_US / symbol_us), math.ceil(_LONGEST_BIT_US / symbol_us) + 1):
        patterns = [BitPattern(length, zero, one) for zero in zeros for one in ones if zero < one < length]
        yield from sorted(
            patterns, key=lambda p: abs(p.zero / p.length - 0.25) + abs(p.one / p.length - 0.75)
        )


@cache
def _table(pattern: BitPattern) -> np.ndarray[tuple[int], np.dtype[np.void]]:
    bits = np.unpackbits(np.arange(256, dtype=np.uint8))
    symbols = np.arange(pattern.length) < np.where(bits, pattern.one, pattern.zero)[:, None]
    return np.packbits(symbols).view(f"V{pattern.length}")
