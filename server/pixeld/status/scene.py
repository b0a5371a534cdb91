"""What is arriving, as the diagnosis sees it."""

from collections.abc import Callable
from math import inf
from typing import Any, TypeVar, cast
from weakref import WeakSet

import numpy as np

from pixeld.frames.mix import Mix
from pixeld.frames.sender import Part, Sender
from pixeld.inputs import Intake
from pixeld.inputs.base import Input, Stray
from pixeld_config import Layout

from .words import Mask

T = TypeVar("T")

# Within this time a sender repeats even a universe that does not change, with some to spare.
REPEAT_SECONDS = {"e131": 1.5, "artnet": 4.5, "ddp": 1.5}


class Scene:
    """Looks at the intake, and remembers what one look cannot show. Each layout has its own.

    It never takes the receive thread's lock: it copies each table in one step, and works on the copy.
    """

    def __init__(self, layout: Layout, intake: Intake) -> None:
        self.layout, self.intake = layout, intake
        self.now = -inf
        self.senders: list[Sender] = []
        self.strays: dict[str, list[Stray]] = {}  # those heard of late, by protocol
        self.mix: Mix = intake.mixer.mix
        self.missing: Mask = intake.mixer.used  # channels that are read, and that no sender drives
        self.unsent: Mask = self.missing  # those of them that no live sender has driven before
        self.fed = False  # some sender has driven a channel
        self.filling: WeakSet[Sender] = WeakSet()  # senders seen to use slots 511-512
        self._unsent_since = inf
        self._heard: dict[str, float] = {}  # when each protocol's live senders were last heard
        self._last_senders = np.zeros(layout.size, np.int32)  # a `_mark` for each channel
        self._known: dict[Callable[..., Any], tuple[object, Any]] = {}
        self._follow(self.mix, inf)

    def look(self, now: float) -> None:
        mixer, was_silent = self.intake.mixer, self.silent
        self.now = now
        self.senders = mixer.snapshot()
        self._heard = {s.identity.protocol: s.heard for s in sorted(self.senders, key=lambda s: s.heard)}
        self.strays = {name: self._recent_strays(source) for name, source in self.intake.inputs.items()}
        if was_silent and not self.silent:
            self._unsent_since = now
        if (mix := mixer.mix) is not self.mix:
            self._follow(mix, now)

    @property
    def silent(self) -> bool:
        return not self.senders and not any(self.strays.values())

    def senders_of(self, protocol: str) -> list[Sender]:
        return [sender for sender in self.senders if sender.identity.protocol == protocol]

    def is_recent(self, protocol: str, heard: float) -> bool:
        """A sender that has stopped is still live for a while, and so long its mistakes stand too."""
        return self._heard.get(protocol, self.now) - heard < max(REPEAT_SECONDS[protocol], 2.5)

    def is_overdue(self, protocol: str, heard: float) -> bool:
        """Whether a sender, last heard at that time, has had its chance to send what is unsent."""
        since = self._unsent_since
        return heard >= since and self.now - since >= REPEAT_SECONDS[protocol] and bool(self.unsent.any())

    def once(self, work: Callable[["Scene"], T], *, per: object = None) -> T:
        """`work(self)`, done once for this layout, and again when `per` is another object."""
        if work not in self._known or self._known[work][0] is not per:
            self._known[work] = per, work(self)
        return cast("T", self._known[work][1])

    def _recent_strays(self, source: Input) -> list[Stray]:
        strays = [s for s in source.strays.copy().values() if self.is_recent(source.protocol, s.heard)]
        if source is self.intake.ddp and self.layout.config.input.ddp.also_from_one:
            # A sender that numbers from 1 and is joined mid-frame strays until its offset 0 comes.
            return [stray for stray in strays if not self.intake.mixer.used[stray.numbers.start :].any()]
        return strays

    def _follow(self, mix: Mix, now: float) -> None:
        self.mix, self.missing = mix, self.intake.mixer.used & ~mix.live
        for sender, share in mix.shares.items():
            self._last_senders[share.mask] = _mark(sender)
            self.fed = True
        before, self.unsent = self.unsent, self.missing.copy()
        if self.missing.any():
            for sender in mix.ranks:
                self.unsent &= self._last_senders != _mark(sender)
        if (self.unsent & ~before).any():
            self._unsent_since = now
        elif not np.array_equal(self.unsent, before):
            self._unsent_since = max(sender.changed for sender in mix.ranks)


def parts_of(sender: Sender) -> list[Part]:
    return list(sender.parts.copy().values())


def touches(mask: Mask, channels: range) -> bool:
    return bool(mask[channels.start - 1 : channels.stop - 1].any())


def _mark(sender: Sender) -> int:
    """A number, never 0, that a sender still has when it comes back after a silence."""
    return hash(sender.identity) % (2**31 - 1) + 1
