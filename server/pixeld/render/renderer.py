"""Every chain of a layout, with what they share: the supplies and the master dimmer."""

from collections.abc import Mapping
from threading import Lock

from pixeld_config import Layout

from .chain import ChainRenderer
from .dither import can_dither
from .feed import Feed
from .looks import Dimmer, History, Looks
from .plan import Plan
from .supply import Supply


class Renderer:
    """Built once for each config.

    `frame_seconds` is the time that each chain's wire needs for a frame. `previous` is the renderer that a
    reload replaces: the two share their accounts and timers, so the writers can change over one by one.
    """

    def __init__(
        self, layout: Layout, frame_seconds: Mapping[str, float], previous: "Renderer | None" = None
    ) -> None:
        config = layout.config
        chains = [chain for chain in layout.chains if chain.leds]
        supplies, histories = (previous.supplies, previous._histories) if previous else ({}, {})
        self._lock: Lock = previous._lock if previous else Lock()  # one for all: a chain may span supplies
        self._dimmer: Dimmer = Dimmer(layout.dimmer)
        if previous and previous._dimmer.channel == layout.dimmer:
            self._dimmer = previous._dimmer
        self._histories: dict[str, History] = {c.name: histories.get(c.name, History()) for c in chains}
        self.supplies: dict[str, Supply] = {s.name: supplies.get(s.name, Supply()) for s in config.supplies}
        self.chains: dict[str, ChainRenderer] = {}

        feeds: dict[str, dict[str, Feed]] = {name: {} for name in self.supplies}
        for chain in chains:
            name, seconds = chain.name, frame_seconds[chain.name]
            plan = Plan(chain, fine=chain.settings.dither and can_dither(seconds))
            looks = Looks(plan, config.master.brightness, self._dimmer, self._histories[name])
            named = dict.fromkeys(s.supply for s in chain.segments if s.supply and s.leds)
            for supply in named:
                feeds[supply][name] = Feed(plan, supply, self.supplies[supply])
            self.chains[name] = ChainRenderer(
                plan, looks, [feeds[s][name] for s in named], self._lock, seconds
            )
        with self._lock:
            for setting in config.supplies:
                self._connect(self.supplies[setting.name], setting.amps, feeds[setting.name])

    @property
    def dimmer(self) -> float:
        """The master dimmer's factor."""
        return self._dimmer.factor

    def _connect(self, supply: Supply, limit: float, feeds: Mapping[str, Feed]) -> None:
        idle = sum(feed.idle for feed in feeds.values())
        dithers = any(self.chains[name].dithering for name in feeds)
        supply.connect(limit, idle, {name: self.chains[name].forecast for name in feeds}, dithers=dithers)
        for name, feed in feeds.items():
            feed.account = supply.accounts[name]
