"""One-wire bits as runs of equal symbols: choosing a pattern for a chip, and encoding with it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from pixeld_config import Chip

from .driver import Bytes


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
            "T0L": period - t0h - chip.t0l_min,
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


@cache
def _table(pattern: BitPattern) -> np.ndarray[tuple[int], np.dtype[np.void]]:
    bits = np.unpackbits(np.arange(256, dtype=np.uint8))
    symbols = np.arange(pattern.length) < np.where(bits, pattern.one, pattern.zero)[:, None]
    return np.packbits(symbols).view(f"V{pattern.length}")
