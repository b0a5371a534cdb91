"""Bound how many packets the askers can make us send."""

from collections.abc import Hashable

EACH_A_SECOND = 200
ALL_A_SECOND = 2000
LEAST_COST = 40  # so an asker gets five answers a second, however short they are
BURST_SECONDS = 2.0


class Limiter:
    """Each asker has its own allowance, within a larger one that forged addresses cannot pass."""

    def __init__(self) -> None:
        self._busy_until = 0.0
        self._askers: dict[Hashable, float] = {}  # when each will have paid for its answers

    def admit(self, asker: Hashable, packets: int, now: float) -> bool:
        own = max(self._askers.get(asker, now), now)
        shared = max(self._busy_until, now)
        if max(own, shared) >= now + BURST_SECONDS:
            return False
        cost = max(packets, LEAST_COST)
        self._askers = {other: until for other, until in self._askers.items() if until > now}
        self._askers[asker] = own + cost / EACH_A_SECOND
        self._busy_until = shared + cost / ALL_A_SECOND
        return True
