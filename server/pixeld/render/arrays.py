"""The array types of this package, and the little arithmetic that its stages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Indexes = NDArray[np.intp]
Selection = Indexes | slice
# One value for each wire byte, after gamma: uint8, or uint16 in 256ths of a step on a chain that dithers.
Light = NDArray[np.unsignedinteger[Any]]

MOTION_STEP = 1 / 40  # seconds between the frames of whatever moves by itself


def select(indexes: Indexes) -> Selection:
    """Ascending indexes, as a slice if they are evenly spaced, because a slice copies nothing."""
    steps = np.diff(indexes)
    if steps.size and (steps == steps[0]).all():
        return slice(int(indexes[0]), int(indexes[-1]) + 1, int(steps[0]))
    return indexes


def mix(first: Light, second: Light, part: float) -> Light:
    """The light that lies `part` of the way from the first to the second."""
    mixed: NDArray[np.float32] = first * np.float32(1 - part) + second * np.float32(part) + np.float32(0.5)
    return mixed.astype(first.dtype)
