"""Test patterns. Each is a short run of pixels, which repeats along a segment."""

import math

import numpy as np

from .arrays import Bytes

_DARK, _GREY, _WHITE = (0, 0, 0), (96, 96, 96), (255, 255, 255)
_RED, _GREEN, _BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
_RUNS = {
    "red": [_RED],
    "green": [_GREEN],
    "blue": [_BLUE],
    "white": [_WHITE],
    "chase": [_WHITE, *[_DARK] * 7, (64, 64, 64), (128, 128, 128)],
    "count": [_RED if n == 100 else _GREEN if n % 10 == 0 else _GREY for n in range(1, 101)],
    "order": [_RED, *[_GREEN] * 2, *[_BLUE] * 3, *[_WHITE] * 4, _DARK],
    "identify": [_WHITE],
}
_STEPS_A_SECOND = {"chase": 16, "identify": 2}  # powers of two, so that each step's time is exact
PATTERNS = tuple(_RUNS)


def pattern_pixels(kind: str, count: int, now: float) -> Bytes:
    """A pattern at full level, as `count` rows of red, green and blue."""
    step = int(now * _STEPS_A_SECOND.get(kind, 0))
    run = np.array([_BLUE] if kind == "identify" and step % 2 else _RUNS[kind], np.uint8)
    return run.take((np.arange(count) - step % len(run)) % len(run), axis=0)


def next_change(kind: str, now: float) -> float:
    rate = _STEPS_A_SECOND.get(kind)
    return (int(now * rate) + 1) / rate if rate else math.inf
