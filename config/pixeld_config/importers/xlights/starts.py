"""Turn every spelling of an xLights start channel into a show-wide number."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from pixeld_config.errors import fault

from .elements import UnreadableError, count, whole
from .models import Shape, cut_at, read_shape
from .networks import Controller

_MOST_STRINGS = 100_000


@dataclass(frozen=True)
class Placed:
    """A model's shape, and the channels of each of its strings."""

    shape: Shape
    strings: list[range]

    @property
    def channels(self) -> range:
        return range(min(span.start for span in self.strings), max(span.stop for span in self.strings))


class _NotYetError(Exception):
    """The model that it names has to be placed first."""


class Starts:
    """`placed` has, for each model, where it lies or why that cannot be told."""

    def __init__(self, models: dict[str, Element], controllers: list[Controller]) -> None:
        self._models = models
        networks = [network for controller in controllers for network in controller.networks]
        self._named = {network.label: network.channels.start for network in reversed(networks)} | {
            controller.name: controller.first.channels.start for controller in reversed(controllers)
        }
        self._universes = {
            (address, network.universe): network.channels.start
            for network in sorted(networks, key=lambda network: -network.channels.start)
            for address in ("", network.address)
        }
        self._entries = {str(network.entry): network.channels.start for network in reversed(networks)}
        self.placed: dict[str, Placed | UnreadableError] = {}
        self._shapes: dict[str, Shape] = {}
        self._read_shapes()
        for name in models:
            self._settle(name)

    def _read_shapes(self) -> None:
        strings = 0
        for name, model in self._models.items():
            try:
                self._shapes[name] = read_shape(model)
                strings += len(self._shapes[name].strings)
            except UnreadableError as error:
                self.placed[name] = error
            if strings > _MOST_STRINGS:
                raise fault(f"the show has more than {_MOST_STRINGS} strings", "Check its models' sizes.")

    def _settle(self, name: str) -> None:
        """Without recursion, as a show may chain thousands of models."""
        waiting = {name: None}
        while waiting:
            name = next(reversed(waiting))
            try:
                if name not in self.placed:
                    self.placed[name] = self._place(name)
                waiting.popitem()
            except UnreadableError as error:
                self.placed[name] = error
            except _NotYetError as needed:
                (other,) = needed.args
                if other in waiting:
                    self.placed[name] = UnreadableError(f"its start channel is in a loop with {other!r}")
                waiting.setdefault(other)

    def _place(self, name: str) -> Placed:
        model = self._models[name]
        shape = self._shapes[name]
        own = [model.get(f"String{n + 1}", "").strip() for n in range(len(shape.strings))]
        own = own if count(model, "Advanced") else [""] * len(own)
        first = self._channel(own[0] or model.get("StartChannel") or "1", name, None)
        strings: list[range] = []
        for spelling, nodes in zip(own, shape.strings, strict=True):
            start = first + nodes.start * len(shape.colors)
            if spelling:
                start = self._channel(spelling, name, Placed(shape, strings) if strings else None)
            strings.append(range(start, start + (nodes.stop - nodes.start) * len(shape.colors)))
        if shape.one_block:
            starts = [span.start for span in strings]
            size = max(nodes.stop for nodes in shape.strings) * len(shape.colors)
            strings = list(cut_at(starts, min(starts) + size)) if any(own) else strings
        return Placed(shape, strings)

    def _channel(self, spelling: str, name: str, so_far: Placed | None) -> int:
        spelling = spelling.strip()
        target, colon, number = spelling.rpartition(":")
        mark, target = target[:1], target[1:].strip()
        if not colon:
            first = 1
        elif mark == "!" and target:
            first = self._named.get(target, 0)
        elif mark == "#":
            address, _, universe = target.rpartition(":")
            first = self._universes.get((address.strip(), whole(universe, "start universe")), 0)
        elif mark in (">", "<", "@") and target in self._models:
            other = so_far if target == name and so_far else self._other(target)
            unused = other.shape.unused * len(other.shape.colors)
            first = other.channels.start + unused if mark == "@" else other.channels.stop
        else:  # shows from before 2019 may name a line of the networks list by its number
            first = self._entries.get(mark + target, 0)
        if not first:
            raise UnreadableError(f"its start channel, {spelling[:80]!r}, names nothing in the show")
        if (channel := first + whole(number, "start channel") - 1) < 1:
            raise UnreadableError(f"its start channel, {spelling[:80]!r}, comes before channel 1")
        return channel

    def _other(self, name: str) -> Placed:
        if name not in self.placed:
            raise _NotYetError(name)
        if isinstance(other := self.placed[name], UnreadableError):
            raise UnreadableError(f"its start channel follows {name!r}, which has none")
        return other
