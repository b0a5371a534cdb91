"""Rates from counters."""

from collections import deque
from collections.abc import Hashable


class Rates:
    """Each counter's rise a second, over the last few samples."""

    def __init__(self, samples: int = 3) -> None:
        self._samples: deque[tuple[float, dict[Hashable, int]]] = deque(maxlen=samples)

    def sample(self, now: float, counters: dict[Hashable, int]) -> None:
        self._samples.append((now, counters))

    def __getitem__(self, key: Hashable) -> float:
        seen = [(time, counters[key]) for time, counters in self._samples if key in counters]
        if len(seen) < 2 or seen[-1][0] <= seen[0][0]:
            return 0.0
        return max(0, seen[-1][1] - seen[0][1]) / (seen[-1][0] - seen[0][0])
