"""Temporal dithering: 16-bit light as 8-bit frames that average to it."""

import numpy as np

from .arrays import Bytes, Light

DITHER_STEP = 1 / 200  # faster would cost more CPU than the eye could notice
_SLOWEST_FRAME = 1 / 100


def can_dither(frame_seconds: float) -> bool:
    """Whether a chain refreshes fast enough for dithering to pass unseen."""
    return frame_seconds <= _SLOWEST_FRAME


def between_steps(light: Light) -> bool:
    return bool(np.count_nonzero(light.astype(np.uint8)))


class Dither:
    """Carries what each byte could not show into its next frame."""

    def __init__(self, size: int) -> None:
        # 159/256 is near the golden ratio: neighbours start far apart, so a wash never blinks as one.
        self._carry = (np.arange(size) * 159).astype(np.uint8)

    def step(self, light: Light) -> Bytes:
        total = light + self._carry
        self._carry = total.astype(np.uint8)
        return (total >> 8).astype(np.uint8)
