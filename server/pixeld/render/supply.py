"""A power supply's accounts: what its chains want, what they may be drawing, and the scale that fits.

Two things work together. The *scale* shares the supply out evenly, and moves gently. The *allowance*
is the hard limit: a chain gets only what the others cannot be using, whichever frames they are showing.
All amps here are on top of the LEDs' idle draw, except where `Supply` reports them.
"""

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from pixeld.frames.frame import Frame

from .controls import Controls

SLACK = 1e-9  # amps of floating-point error
_SURVEY_LASTS = 0.02  # seconds, for an unchanged frame: fades and patterns move by themselves
_MEMORY = 2.0  # seconds for which a peak holds the scale down, so that a beat does not pump
_RECOVERY = 0.25  # of full scale, each second
_FAREWELL = 1.0  # seconds in which a chain that a reload has removed is sure to be blanked
_DITHER_ROOM = 0.99  # a dithered frame may draw a little more than its average


class Load(Protocol):
    """A chain, as its supply sees it."""

    wake: Callable[[], None]

    @property
    def due(self) -> float: ...

    def forecast(self, frame: Frame, controls: Controls, now: float) -> None: ...


@dataclass(slots=True, eq=False)
class Account:
    """One chain's draw on one supply."""

    wanted: float = 0.0  # by its newest look, unlimited
    drawn: float = 0.0  # by the frame last rendered
    coming: float = 0.0  # the most among the frame last sent and those rendered since
    held: float = 0.0  # the same, with the earlier frames that the LEDs may still be showing
    latches_at: float = math.inf  # when those earlier frames are gone


class Supply:
    """One supply. It outlasts a reload. Its methods need the renderer's lock; its figures do not."""

    def __init__(self) -> None:
        self.limit = 0.0
        self.scale = 1.0
        self.recovers_at = math.inf  # when the scale can next rise, if nothing changes
        self.accounts: dict[str, Account] = {}
        self._idle = self._room = self._free = 0.0
        self._next_latch = -math.inf
        self._loads: list[Load] = []
        self._removed: dict[str, float | None] = {}  # chains, and when they can be forgotten
        self._surveyed: tuple[Frame | None, Controls | None] = (None, None)
        self._fits: deque[tuple[float, float]] = deque()  # ascending scales, and when each was last needed
        self._time = -math.inf

    @property
    def amps(self) -> float:
        """The estimate for the frames last rendered."""
        return self._idle + sum(account.drawn for account in self.accounts.values())

    @property
    def wanted(self) -> float:
        """What those frames would draw with no limit."""
        return self._idle + sum(account.wanted for account in self.accounts.values())

    def connect(self, limit: float, idle: float, chains: Mapping[str, Load], *, dithers: bool) -> None:
        """Set what it feeds. Chains that it fed before keep their accounts."""
        if limit != self.limit:
            self.scale = 1.0
            self._fits.clear()
        self.limit, self._idle = limit, idle
        self._room = max(0.0, limit - idle) * (_DITHER_ROOM if dithers else 1)
        self._loads = list(chains.values())
        self._removed = dict.fromkeys(self.accounts.keys() - chains.keys())
        self.accounts = {name: Account() for name in chains} | self.accounts
        self._release(-math.inf)
        self._surveyed = (None, None)

    def survey(self, frame: Frame, controls: Controls, now: float) -> Sequence[Load]:
        """Set the scale from what *every* chain will want of this frame. Returns the chains to wake.

        Otherwise, on a flash, the first chains to be rendered would take the whole supply.
        """
        known_frame, known_controls = self._surveyed
        # Another thread may be a frame ahead of this one.
        covered = known_frame is not None and (frame is known_frame or frame.time < known_frame.time)
        if covered and controls is known_controls and now < self._time + _SURVEY_LASTS:
            return ()
        self._surveyed = frame, controls
        for load in self._loads:
            load.forecast(frame, controls, now)
        self._forget_removed(now)
        wanted, before = self.wanted - self._idle, self.scale
        self._follow(self._room / wanted if wanted > self._room + SLACK else 1.0, max(now, self._time))
        return self._loads if self.scale < before else ()

    def allowance(self, account: Account, now: float) -> float:
        """The most that a chain's next frame may draw."""
        if now >= self._next_latch:
            self._release(now)
        return account.held + self._free if self._free > 0 else account.held

    def draw(self, account: Account, amps: float) -> None:
        account.drawn, account.coming = amps, max(account.coming, amps)
        if amps > account.held:
            self._free -= amps - account.held
            account.held = amps

    def sent(self, account: Account, latched_at: float) -> None:
        account.coming, account.latches_at = account.drawn, latched_at
        self._next_latch = min(self._next_latch, latched_at)

    def _release(self, now: float) -> None:
        """Give back what was held for frames that the LEDs no longer show."""
        accounts = self.accounts.values()
        for account in accounts:
            if now >= account.latches_at:
                account.held, account.latches_at = account.coming, math.inf
        self._free = self.limit - self._idle - sum(account.held for account in accounts)
        self._next_latch = min((account.latches_at for account in accounts), default=math.inf)

    def _follow(self, fit: float, now: float) -> None:
        """Fall to the scale that fits at once. Rise slowly, and no higher than has fitted of late."""
        fits, rising_since = self._fits, self._time
        if fits:
            fits[-1] = fits[-1][0], now
        while fits and fits[-1][0] >= fit:
            fits.pop()
        fits.append((fit, now))
        while fits[0][1] + _MEMORY <= now:
            old_fit, needed_at = fits.popleft()
            if old_fit <= self.scale:
                rising_since = max(rising_since, needed_at + _MEMORY)
        self.scale = min(fits[0][0], self.scale + _RECOVERY * (now - rising_since))
        self._time = now
        if self.scale < fits[0][0]:
            self.recovers_at = now
        else:
            self.recovers_at = fits[0][1] + _MEMORY if len(fits) > 1 else math.inf

    def _forget_removed(self, now: float) -> None:
        for name, deadline in list(self._removed.items()):
            self.accounts[name].wanted = 0.0
            if deadline is None:
                self._removed[name] = now + _FAREWELL
            elif now >= deadline:
                del self._removed[name]
                self.accounts = {other: a for other, a in self.accounts.items() if other != name}
                self._release(now)
