"""Read one-wire pulses back into bytes, as strictly as a datasheet allows.

It shares nothing with the product: the windows here are typed in from the sheets.
"""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Window:
    """Microseconds. Pairs are (shortest, longest); single figures are the shortest."""

    t0h: tuple[float, float]
    t1h: tuple[float, float]
    t0l: float
    t1l: float
    period: float
    longest_low: float
    reset: float


_SK6812 = Window((0.2, 0.4), (0.58, 1.0), t0l=0.8, t1l=0.2, period=1.2, longest_low=20, reset=80)
_WS2812B_V5 = Window((0.22, 0.38), (0.58, 1.0), t0l=0.58, t1l=0.58, period=0, longest_low=20, reset=280)
WINDOWS = {
    "sk6812": _SK6812,
    "sk6812-b": _SK6812,
    "sk6812-mini": _SK6812,
    "sk6805": replace(_SK6812, t1h=(0.62, 1.0)),
    # Its sheet has only nominal times, 0.3 and 0.9. These allow 0.1 to each side.
    "sk6812b-12v": Window((0.2, 0.4), (0.8, 1.0), t0l=0.8, t1l=0.2, period=0.9, longest_low=15, reset=200),
    "sk6812-rgbw": _SK6812,
    "ws2811": replace(_WS2812B_V5, t1l=0.22),
    "ws2811-12v": replace(_WS2812B_V5, t1l=0.22),
    "ws2812b": Window((0.25, 0.55), (0.65, 0.95), t0l=0.7, t1l=0.3, period=0.65, longest_low=20, reset=50),
    "ws2812b-v5": _WS2812B_V5,
    "ws2813": Window((0.3, 0.45), (0.75, 1.0), t0l=0.3, t1l=0.3, period=0.95, longest_low=100, reset=300),
    "ws2814": _WS2812B_V5,
    "ws2815": replace(_WS2812B_V5, t1h=(0.58, 1.6), t1l=0.22, reset=300),
}
CORE_CHIPS = ("sk6812", "sk6812-b", "sk6812-mini", "sk6805", "sk6812b-12v")
# No sheet's: wide enough for rpi_ws281x's own pulses, and it leaves the reset to the caller.
LOOSE = replace(_SK6812, t0h=(0.2, 0.45), reset=0)


def decode(levels, symbol_seconds, chip):
    """The bytes of one frame, from its 0/1 symbols and the reset after them.

    `chip` is a name or a Window. Any pulse outside the window is an AssertionError.
    """
    window = WINDOWS[chip] if isinstance(chip, str) else chip
    levels = np.asarray(levels)
    assert len(levels), "there are no symbols"
    assert levels[-1] == 0, "the line is left high"
    edges = np.flatnonzero(np.diff(levels.astype(np.int8), prepend=0))
    assert len(edges), "the line never goes high"
    runs = np.round(np.diff(edges, append=len(levels)) * symbol_seconds * 1e6, 6)
    highs, lows = runs[0::2], runs[1::2]

    ones = highs > (window.t0h[1] + window.t1h[0]) / 2
    _check("T0H", highs[~ones], *window.t0h)
    _check("T1H", highs[ones], *window.t1h)
    _check("T0L", lows[~ones], window.t0l)
    _check("T1L", lows[ones], window.t1l)
    _check("period", np.round(highs + lows, 6), window.period)
    _check("a low inside the frame", lows[:-1], 0, window.longest_low)
    _check("the reset", lows[-1:], window.reset)
    assert len(ones) % 8 == 0, f"{len(ones)} bits are not whole bytes"
    return np.packbits(ones).tobytes()


def _check(name, times, shortest, longest=np.inf):
    outside = times[(times < shortest) | (times > longest)]
    assert not len(outside), f"{name} is {outside[0]} us, outside {shortest} to {longest}"
