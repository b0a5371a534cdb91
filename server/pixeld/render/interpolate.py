"""Interpolation: play the show one frame late, and blend the two frames round that moment."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from .arrays import Light, mix

_STEP = 1 / 100
_LONGEST_GAP = 0.2  # a frame after a longer pause is a cut, and shows at once


class Interpolator:
    """The last few frames of one chain."""

    def __init__(self, frame_seconds: float) -> None:
        self._frame_seconds = self._delay = frame_seconds
        self._frames: deque[tuple[float, Light]] = deque(maxlen=3)
        self._gaps: deque[float] = deque(maxlen=9)

    def forget(self) -> None:
        self._frames.clear()

    def add(self, light: Light, time: float, *, refreshed: bool) -> None:
        """Note a frame. One that was meant for other chains is not `refreshed`, and does not set the pace."""
        if self._frames:
            last_time, last = self._frames[-1]
            if light is last or (not refreshed and np.array_equal(light, last)):
                return
            if 0 < time - last_time <= _LONGEST_GAP:
                self._gaps.append(time - last_time)
                self._delay = max(self._frame_seconds, sorted(self._gaps)[len(self._gaps) // 2])
            else:
                self.forget()
        self._frames.append((time, light))

    def at(self, now: float) -> tuple[Light, float]:
        """The light to show, and when to ask again."""
        moment = now - self._delay
        newest = self._frames[-1][1]
        for (start, first), (end, second) in pairwise(self._frames):
            if moment < end and not (second is newest and np.array_equal(first, second)):
                return mix(first, second, max(0, moment - start) / (end - start)), now + _STEP
        return newest, math.inf
