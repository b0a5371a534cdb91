"""One sender's layer: its packets are staged, and become visible together when its frame ends."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from .frame import resized

RECENT_SECONDS = 3.0  # a frame is expected to bring every part that came within this time
ECHO_SECONDS = 0.002  # unchanged data this soon after a frame is the tail of its burst, not a new frame
# Senders stumble: OLA for 15 ms after its first packet, and any of them on Wi-Fi. So a first frame is given
# several gaps, and so is one that is under way in the order of a good many whole frames before it.
PATIENT_GAPS, GOOD_MANY = 4, 8


class Identity(NamedTuple):
    """What tells senders apart. Never the UDP port: some senders use one for each universe."""

    protocol: str
    address: str
    cid: bytes = b""


@dataclass(slots=True, eq=False)
class Part:
    """The channels that one packet carries, such as a universe. Priority and expiry go by part."""

    key: int
    start: int  # index of its first channel
    size: int  # channels that it may carry
    heard: float
    length: int = 0  # channels that it has carried
    priority: int = 0
    slot_priorities: bytes | None = None  # one for each channel, in place of `priority`; 0 is "not mine"
    slot_priorities_heard: float = -inf
    sequence: int = 0
    header: object = None  # of its last levels, for its input to know the next ones by
    spill: int = 0  # the length of the last packet that had light past `size`, and when that was
    spill_heard: float = -inf

    @property
    def channels(self) -> range:
        """The channels that it may carry, numbered from 1."""
        return range(self.start + 1, self.start + 1 + self.size)


class Sender:
    """Decides where a sender's frames end. `levels` and `ranks` are those of its last whole frame."""

    def __init__(
        self,
        identity: Identity,
        *,
        timeout: float,
        mapped: Collection[int],
        on_frame: Callable[["Sender", float], None],
    ) -> None:
        self.identity = identity
        self.name = ""
        self.timeout = timeout
        self.mapped = mapped  # the keys of all parts that it could send
        self.parts: dict[int, Part] = {}
        self.levels = np.zeros(0, np.uint8)
        self.ranks = np.zeros(0, np.uint8)  # priority + 1 for each channel, or 0; replaced when it changes
        self.priority = 0
        self.heard = -inf
        self.changed = -inf  # when it last gained or lost a part
        self.frames = 0
        self.pending = False  # a frame has begun
        self.synced_until = -inf
        self.sequence = 0  # of its last packet, whatever the part
        self.sync_address = 0
        self.sync_sequence: int | None = None

        self._on_frame = on_frame
        self._gap = 0.0
        self._staged = bytearray()
        self._ranks_stale = False
        self._recent: set[int] = set()
        self._come: set[int] = set()  # the parts of the pending frame
        self._awaited = set(mapped)  # with no history, a frame is whole once all that is mapped has come
        self._began_at = self._news_at = self._ended_at = -inf
        self._last_key = -1
        self._ascent = 0  # parts that have come in ascending order without a pause
        self._streak = 0  # frames in a row that have come whole, and in that order

    def configure(self, size: int, gap: float) -> None:
        """Fit a channel space of `size`, and end a frame after `gap` seconds of quiet."""
        self._gap = gap
        self._staged = self._staged[:size].ljust(size, b"\0")
        self.levels = resized(self.levels, size)
        self.ranks = resized(self.ranks, size)

    @property
    def due(self) -> float:
        """When the pending frame ends if nothing more comes."""
        gap = PATIENT_GAPS * self._gap if self._on_course or not self.frames else self._gap
        return max(self._news_at + gap, self.synced_until) if self.pending else inf

    @property
    def lull(self) -> float:
        """Half the time that the rest of the pending frame will take, at its pace so far."""
        if len(self._awaited) < 8 or not self._come:
            return 0.0
        return (self._news_at - self._began_at) / len(self._come) * len(self._awaited) / 2

    @property
    def _on_course(self) -> bool:
        return self._streak >= GOOD_MANY and self._ascent == len(self._come) > 0

    def add(self, key: int, start: int, size: int, now: float) -> Part:
        part = self.parts[key] = Part(key, start, size, now)
        self.changed = now
        return part

    def write(self, part: Part, data: bytes, priority: int, now: float) -> None:
        """Stage a part's levels. This runs for every packet, so whatever is unusual is handled apart."""
        key, start = part.key, part.start
        if key <= self._last_key or now - self.heard > self._gap:
            self._turn(key, now)
        self._ascent += 1
        self._last_key = key
        part.heard = self.heard = now

        if len(data) != part.length or priority != part.priority:
            data = self._refit(part, data, priority, now)
        if (key in self._come or not self._come) and not self._begin(part, data, now):
            return

        self._staged[start : start + len(data)] = data
        self._news_at = now
        self._come.add(key)
        self._awaited.discard(key)
        if not self._awaited and now >= self.synced_until:
            self.end_frame(now)

    def _turn(self, key: int, now: float) -> None:
        """The ascending order has paused, or started again. That may end the frame."""
        if now - self.heard <= self._gap:
            over = self._ascent == len(self._recent)
        elif (over := self._on_course) and key > self._last_key:
            return  # it only stumbled
        if over and now >= self.synced_until:
            self.end_frame(now)
        self._ascent = 0

    def _refit(self, part: Part, data: bytes, priority: int, now: float) -> bytes:
        """Follow a change of length or priority, and cut the data to the part's size."""
        length = len(data)
        if length > part.size:
            if data.count(0, part.size) != length - part.size:
                part.spill, part.spill_heard = length, now
            data, length = data[: part.size], part.size
        if length > part.length or priority != part.priority:
            part.length, part.priority, self.priority = max(length, part.length), priority, priority
            self._ranks_stale = True
        return data

    def _begin(self, part: Part, data: bytes, now: float) -> bool:
        """Take a part that comes first, or comes again. False if it is a mere repeat, as QLC+ sends."""
        if now >= self.synced_until:
            echo = now - self._ended_at < ECHO_SECONDS and not self._ranks_stale
            if (self._come or echo) and self._staged.startswith(data, part.start):
                return False
            if self._come:
                self.end_frame(now)
        if not self._come:
            self.pending, self._began_at = True, now
        return True

    def prioritise(self, part: Part, priorities: bytes, now: float) -> None:
        """Give each channel of a part its own priority. This does not keep the part alive."""
        part.slot_priorities_heard = now
        if priorities != part.slot_priorities:
            part.slot_priorities = priorities
            self._reshape(now)

    def withdraw(self, part: Part, now: float) -> None:
        """Give a part up, with the rest of the frame that it belongs to."""
        if self._come and now >= self.synced_until:
            self.end_frame(now)
        del self.parts[part.key]
        self.changed = now
        self._forget({part.key})
        self._reshape(now)
        if not self.parts:
            self.end_frame(now)

    def sync(self, now: float, hold: float) -> None:
        """End the frame, and for `hold` seconds let nothing but a sync end another."""
        self.synced_until = now + hold
        self.end_frame(now)

    def end_frame(self, now: float) -> None:
        if not self.pending:
            return
        self.levels = np.frombuffer(bytes(self._staged), np.uint8)
        if self._ranks_stale:
            self._rank()
        self._streak = self._streak + 1 if self._ascent == len(self._come) and not self._awaited else 0
        self._recent |= self._come
        self.frames += bool(self._come)
        self._come = set()
        self._awaited = set(self._recent or self.mapped)
        self.pending, self._ended_at = False, now
        self._on_frame(self, now)

    def expire(self, now: float) -> float:
        """Let go of what has been silent for too long. Returns a time before which nothing more can be."""
        parts, patience = self.parts.values(), min(self.timeout, RECENT_SECONDS)
        silent = [part for part in parts if now - part.heard > patience]
        self._forget({part.key for part in silent})
        if lost := [part for part in silent if now - part.heard > self.timeout]:
            self.lose(lost)
            self.changed = now
        heard = [part.heard for part in parts]
        for part in [part for part in parts if part.slot_priorities is not None]:
            heard.append(part.slot_priorities_heard)
            if now - part.slot_priorities_heard > self.timeout:
                part.slot_priorities, self._ranks_stale = None, True
        return min(heard, default=now) + patience

    def lose(self, parts: Collection[Part]) -> None:
        """Drop parts at once, without showing any of a pending frame."""
        if parts:
            self.ranks = self.ranks.copy()
            for part in parts:
                del self.parts[part.key]
                self.ranks[part.start : part.start + part.length] = 0
            self._forget({part.key for part in parts})
            self._ranks_stale = True  # parts may overlap

    def _forget(self, keys: set[int]) -> None:
        if keys & self._recent:
            self._recent -= keys
            self._awaited = set(self._recent or self.mapped) - self._come

    def _reshape(self, now: float) -> None:
        self._ranks_stale = self.pending = True
        self._news_at = now

    def _rank(self) -> None:
        ranks = np.zeros(len(self._staged), np.uint8)
        for part in self.parts.values():
            if part.slot_priorities is None:
                ranks[part.start : part.start + part.length] = part.priority + 1
            else:
                slots = np.frombuffer(part.slot_priorities[: part.length], np.uint8)
                ranks[part.start : part.start + len(slots)] = np.minimum(slots, 200) + (slots > 0)
        self.ranks, self._ranks_stale = ranks, False
