"""Every chain of a layout, with what they share: the supplies and the master dimmer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from threading import Lock

from pixeld_config import Layout

from .chain import ChainRenderer
from .dither import can_dither
from .feed import Feed
from .looks import Dimmer, History, Looks
from .plan import Plan
from .supply import Supply


@dataclass(frozen=True)
class _Lasting:
    """What a renderer has in common with the one before it."""

    lock: Lock = field(default_factory=Lock)  # one for all the supplies, as a chain may span several
    dimmer: Dimmer = field(default_factory=lambda: Dimmer(None))
    histories: Mapping[str, History] = field(default_factory=dict)
    supplies: dict[str, Supply] = field(default_factory=dict)

    def for_layout(self, layout: Layout) -> "_Lasting":
        return _Lasting(
            self.lock,
            self.dimmer if self.dimmer.channel == layout.dimmer else Dimmer(layout.dimmer),
            {chain.name: self.histories.get(chain.name, History()) for chain in layout.chains},
            {supply.name: self.supplies.get(supply.name, Supply()) for supply in layout.config.supplies},
        )


class Renderer:
    """Built once for each config.

    `frame_seconds` is the time that each chain's wire needs for a frame. `previous` is the renderer that a
    reload replaces: the two share their accounts and timers, so the writers can change over one by one.
    """

    def __init__(
        self, layout: Layout, frame_seconds: Mapping[str, float], previous: "Renderer | None" = None
    ) -> None:
        self.lasting: _Lasting = (previous.lasting if previous else _Lasting()).for_layout(layout)
        self.supplies = self.lasting.supplies
        self.chains: dict[str, ChainRenderer] = {}
        config, lock = layout.config, self.lasting.lock
        feeds: dict[str, dict[str, Feed]] = {name: {} for name in self.supplies}
        for chain in layout.chains:
            if not chain.leds:
                continue
            name, seconds = chain.name, frame_seconds[chain.name]
            plan = Plan(chain, fine=chain.settings.dither and can_dither(seconds))
            looks = Looks(plan, config.master.brightness, self.lasting.dimmer, self.lasting.histories[name])
            named = dict.fromkeys(s.supply for s in chain.segments if s.supply and s.leds)
            for supply in named:
                feeds[supply][name] = Feed(plan, supply, self.supplies[supply])
            self.chains[name] = ChainRenderer(plan, looks, [feeds[s][name] for s in named], lock, seconds)
        with lock:
            for setting in config.supplies:
                self._connect(self.supplies[setting.name], setting.amps, feeds[setting.name])
            for name, before in previous.chains.items() if previous else ():
                if name in self.chains:
                    self.chains[name].take_over(before)

    @property
    def dimmer(self) -> float:
        """The master dimmer's factor."""
        return self.lasting.dimmer.factor

    def _connect(self, supply: Supply, limit: float, feeds: Mapping[str, Feed]) -> None:
        loads = {name: self.chains[name] for name in feeds}
        idle = sum(feed.idle for feed in feeds.values())
        supply.connect(limit, idle, loads, dithers=any(load.dithering for load in loads.values()))
        for name, feed in feeds.items():
            feed.account = supply.accounts[name]
