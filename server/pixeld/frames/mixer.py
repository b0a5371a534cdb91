"""The table of senders, and the stream of frames that they make together."""

from collections.abc import Callable, Collection, Iterable
from math import inf

import numpy as np

from pixeld_config import Layout

from .frame import Frame, resized
from .mix import Mix
from .sender import Identity, Sender

MAX_SENDERS = 32
EXPIRY_SECONDS = 0.1, 1.0  # the least and the most between two searches for what has fallen silent
# A backup takes over from a lost sender at once only if it was heard this lately. When one pulled
# cable silences both, the last look holds, and the backup's does not flash up.
BACKUP_SECONDS = 1.25


class Mixer:
    """Calls `deliver` with each new frame. Channels that no sender drives keep their last level."""

    def __init__(self, layout: Layout, deliver: Callable[[Frame], None]) -> None:
        self.senders: dict[Identity, Sender] = {}
        self.frame = Frame.dark(layout.size)
        self._deliver = deliver
        self._expiry_at = 0.0
        self.configure(layout)

    def configure(self, layout: Layout) -> None:
        """Take a new layout, keeping the senders and the look. The next `frame` is not delivered."""
        self._settings, size = layout.config.input, layout.size
        self.used = np.zeros(size, np.bool_)
        for span in layout.used:
            self.used[span.start - 1 : span.stop - 1] = True
        for sender in self.senders.values():
            sender.configure(size, self._settings.gap_ms / 1000)
        self._plan()
        self.frame = Frame(resized(self.frame.levels, size), self.mix.live, self.frame.time, range(0))

    def admit(
        self, identity: Identity, priority: int, timeout: float, mapped: Collection[int]
    ) -> Sender | None:
        """A new sender. A full table makes room only by dropping one of lower priority."""
        if len(self.senders) >= MAX_SENDERS:
            weakest = min(self.senders.values(), key=lambda sender: sender.priority)
            if weakest.priority >= priority:
                return None
            weakest.lose(list(weakest.parts.values()))  # an input may still hold it, in mid-batch
            del self.senders[weakest.identity]
        sender = self.senders[identity] = Sender(
            identity, timeout=timeout, mapped=mapped, on_frame=self._ended
        )
        sender.priority = priority
        sender.configure(len(self.used), self._settings.gap_ms / 1000)
        return sender

    def snapshot(self) -> list[Sender]:
        """The senders, for another thread."""
        return list(self.senders.copy().values())

    @property
    def due(self) -> float:
        """When `poll` next has something to do."""
        return (
            min(self._expiry_at, *(sender.due for sender in self.senders.values())) if self.senders else inf
        )

    @property
    def lull(self) -> float:
        """How long packets may be left to pile up without holding back the frame that they belong to."""
        return max((sender.lull for sender in self.senders.values()), default=0.0)

    def poll(self, now: float) -> None:
        """Act on silence. Call it only when every packet that came before `now` has been handled."""
        for sender in [sender for sender in self.senders.values() if sender.due <= now]:
            sender.end_frame(now)
        if now >= self._expiry_at:
            soonest, latest = (now + seconds for seconds in EXPIRY_SECONDS)
            self._expiry_at = max(soonest, min([latest, *(s.expire(now) for s in self.senders.values())]))
            if self._plan_is_stale():
                self._plan()
                self._publish([s for s in self.mix.shares if now - s.heard < BACKUP_SECONDS], now)

    def _ended(self, sender: Sender, now: float) -> None:
        if self._plan_is_stale():
            self._plan()
            self._publish(self.mix.shares, now)
        elif sender in self.mix.shares:
            self._publish([sender], now)

    def _plan_is_stale(self) -> bool:
        planned = self.mix.ranks
        return any(not s.parts or s.ranks is not planned.get(s) for s in self.senders.values())

    def _plan(self) -> None:
        for sender in [sender for sender in self.senders.values() if not sender.parts]:
            del self.senders[sender.identity]
        self.mix = Mix(self.senders.values(), self.used, self._settings.merge)
        if np.array_equal(self.mix.live, self.frame.live):
            self.mix.live = self.frame.live

    def _publish(self, senders: Iterable[Sender], now: float) -> None:
        levels, touched = self.frame.levels, range(0)
        for sender in sorted(senders, key=lambda sender: sender.heard):
            levels, extent = self.mix.over(levels, sender), self.mix.shares[sender].extent
            touched = (
                range(min(touched.start, extent.start), max(touched.stop, extent.stop)) if touched else extent
            )
        if touched or self.mix.live is not self.frame.live:
            self.frame = Frame(levels, self.mix.live, now, touched)
            self._deliver(self.frame)
