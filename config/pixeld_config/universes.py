"""Where each universe lies in the channel space."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal

from .errors import Mistake
from .models.base import MAX_CHANNELS, MAX_UNIVERSES
from .models.inputs import Input, UniverseRun

UniverseProtocol = Literal["e131", "artnet"]
NUMBERS: dict[UniverseProtocol, range] = {"e131": range(1, 64_000), "artnet": range(32_768)}


class Universes:
    """One protocol's universes: consecutive from `first_universe`, or as listed."""

    def __init__(self, settings: Input, protocol: UniverseProtocol) -> None:
        own = settings.e131 if protocol == "e131" else settings.artnet
        self.protocol = protocol
        self._enabled = own.enabled
        self._first = own.first_universe
        self._size = settings.channels_per_universe
        self._runs = [e if isinstance(e, UniverseRun) else UniverseRun(universe=e) for e in own.universes]
        self._listed: dict[int, range] = {}
        self.mistakes = list(self._place_listed())

    def channels(self, universe: int) -> range | None:
        """The channels that a universe carries, or None if it has no place."""
        if self._runs:
            return self._listed.get(universe)
        if universe < self._first:
            return None
        start = 1 + (universe - self._first) * self._size
        return range(start, start + self._size)

    def carrying(self, used: Sequence[range]) -> dict[int, range]:
        """The universes to listen to: all that are listed, or else those that carry a used channel."""
        if not self._enabled:
            return {}
        if self._runs:
            return self._listed
        numbers = (
            self._first + index
            for span in used
            for index in range((span[0] - 1) // self._size, (span[-1] - 1) // self._size + 1)
        )
        return {n: span for n in numbers if n in NUMBERS[self.protocol] and (span := self.channels(n))}

    def _place_listed(self) -> Iterator[Mistake]:
        valid, channel = NUMBERS[self.protocol], 1
        place = ("input", self.protocol, "universes")
        if sum(run.count for run in self._runs) > MAX_UNIVERSES:
            yield Mistake(place, "too many universes", f"List at most {MAX_UNIVERSES}.")
            return
        for index, run in enumerate(self._runs):
            channel, size = run.start or channel, run.channels or self._size
            numbers = range(run.universe, run.universe + run.count)
            if bad := [n for n in numbers if n not in valid]:
                fix = f"Use {valid[0]} to {valid[-1]}."
                yield Mistake((*place, index), f"there is no universe {bad[0]}", fix)
            if twice := [n for n in numbers if n in self._listed]:
                yield Mistake((*place, index), f"universe {twice[0]} is listed twice", "List it once.")
            for number in numbers:
                self._listed[number] = range(channel, channel + size)
                channel += size
            if channel - 1 > MAX_CHANNELS:
                yield Mistake((*place, index), f"it ends past channel {MAX_CHANNELS}", "Lower its 'start'.")
        for (a, first), (b, second) in pairwise(sorted(self._listed.items(), key=lambda u: u[1].start)):
            if second.start < first.stop:
                message = f"universes {a} and {b} both carry channel {second.start}"
                yield Mistake(place, message, f"Give universe {b} a 'start' of {first.stop} or more.")
                return
