"""Keep pixels on their power supply while the props along a chain change."""

from collections.abc import Iterator

from pixeld_config.errors import ConfigError
from pixeld_config.layout import PlacedChain, PlacedSegment
from pixeld_config.spans import overlaps

from .addressing import Data
from .show import String


class Supplies:
    """Finds the supply of each string along a chain: by its name, or else by the LEDs that it takes over."""

    def __init__(self, chain: PlacedChain, vanished: list[PlacedSegment]) -> None:
        self._chain = chain
        self._all = {segment.supply for segment in chain.segments}
        self._led = 0
        self._taken_over: list[PlacedSegment] = []
        self._vanished = vanished

    @property
    def shared(self) -> str | None:
        return next(iter(self._all)) if len(self._all) == 1 else None

    def of(self, string: String, namesake: PlacedSegment | None) -> str | None:
        first = self._led
        self._led += string.nulls_before + string.pixels + string.nulls_after
        if len(self._all) == 1:
            return self.shared
        covered = [old for old in self._vanished if overlaps(old.leds, [range(first, self._led)])]
        self._taken_over += covered
        claims = {old.supply for old in (*covered, namesake) if old}
        if not claims and self._chain.settings.supply:
            return self._chain.settings.supply
        if len(claims) == 1:
            return claims.pop()
        message = "its pixels would be taken off their supply: the chain has several"
        fix = f"In chain {self._chain.name!r}, give each prop a segment with its 'name' and its 'supply'."
        raise ConfigError([string.mistake(message, fix)])

    def reminders(self) -> Iterator[Data]:
        """An empty segment for each prop that has gone, so that it finds its supply if it comes back."""
        for old in self._vanished if len(self._all) > 1 else []:
            if old not in self._taken_over:
                supply = {"supply": old.wiring.supply} if old.wiring.supply else {}
                yield {"name": old.name, "pixels": 0, **supply}
