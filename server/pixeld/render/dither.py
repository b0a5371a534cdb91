"""Temporal dithering: 16-bit light as 8-bit frames that average to it."""

import numpy as np

from .arrays import Bytes, Light

DITHER_STEP = 1 / 200  # faster would cost more CPU than the eye could notice
_SLOWEST_FRAME = 1 / 100
_BITS, _FRACTION = np.array(8, np.uint16), np.array(255, np.uint16)  # numpy converts a plain int at each use


def can_dither(frame_seconds: float) -> bool:
    """Whether a chain refreshes fast enough for dithering to pass unseen."""
    return frame_seconds <= _SLOWEST_FRAME


class Dither:
    """Carries what each byte could not show into its next frame."""

    def __init__(self, size: int) -> None:
        # 159/256 is near the golden ratio: neighbours start far apart, so a wash never blinks as one.
        self._carry = (np.arange(size) * 159 % 256).astype(np.uint16)
        self._witness = 0

    def step(self, light: Light) -> Bytes:
        total = self._carry + light
        np.bitwise_and(total, _FRACTION, self._carry)
        np.right_shift(total, _BITS, total)
        wire: Bytes = total.astype(np.uint8)
        return wire

    def needed(self, light: Light) -> bool:
        """Whether any byte lies between two steps. The one that did last time usually still does."""
        if not light.item(self._witness) % 256:
            self._witness = int((light & _FRACTION).argmax())
        return light.item(self._witness) % 256 > 0
