"""What the mix hands to the outputs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    """The whole channel space at one moment. Index 0 is channel 1. Its arrays never change."""

    levels: NDArray[np.uint8]
    live: NDArray[np.bool_]  # channels that a sender drives now; the same object until that changes
    time: float  # when it ended
    touched: range  # the indexes that a sender has just refreshed; empty if only `live` changed

    @classmethod
    def dark(cls, size: int) -> "Frame":
        return cls(np.zeros(size, np.uint8), np.zeros(size, np.bool_), 0.0, range(0))


def resized(channels: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    """Cut short, or filled up with zeros."""
    return np.frombuffer(channels.tobytes()[:size].ljust(size, b"\0"), np.uint8)
