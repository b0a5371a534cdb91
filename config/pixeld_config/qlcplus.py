"""A QLC+ 4 workspace in which a config's segments are fixtures and groups, with the outputs set."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .errors import Mistake, fault
from .layout import Layout, PlacedSegment
from .spans import spell_numbers
from .universes import UniverseProtocol

Head = tuple[int, int]  # a fixture's ID, and which of its pixels
_MODES = {3: "RGB", 4: "RGBW"}
_OPAQUE_RED = 0xFFFF0000


@dataclass
class _Fixture:
    """A row of pixels within one universe, or plain channels if `width` is 1."""

    name: str
    universe: int  # QLC+'s own, from 0
    address: int
    width: int
    heads: int = 0


class _Patch:
    """Gives out the channels. QLC+ lets no fixture overlap another, or span two universes."""

    def __init__(self, universes: list[range]) -> None:
        self._universes = universes
        self._heads: dict[range, Head] = {}
        self._taken: set[int] = set()
        self.fixtures: list[_Fixture] = []

    def head(self, name: str, channels: range) -> Head | None:
        """The head on these channels: one that is there already, a new one, or None if there can be none."""
        if channels in self._heads:
            return self._heads[channels]
        universe = bisect_right(self._universes, channels.start, key=lambda span: span.start) - 1
        span = self._universes[universe]
        if channels.start not in span or channels[-1] not in span or self._taken.intersection(channels):
            return None
        address, width = channels.start - span.start, len(channels)
        last = self.fixtures[-1] if self.fixtures else None
        if not last or last != _Fixture(name, universe, address - last.heads * width, width, last.heads):
            self.fixtures.append(last := _Fixture(name, universe, address, width))
        self._taken.update(channels)
        self._heads[channels] = len(self.fixtures) - 1, last.heads
        last.heads += 1
        return self._heads[channels]

    def pixels(self, name: str, segment: PlacedSegment, warn: Callable[[str], None]) -> list[Head | None]:
        spans = [range(start, start + segment.width) for start in segment.channels[:: segment.width]]
        heads = [self.head(name, span) for span in spans]
        if lost := [index for index, head in enumerate(heads) if head is None]:
            for channel in (channel for index in lost for channel in spans[index]):
                self.head(f"{name} (split pixel)", range(channel, channel + 1))
            message = (
                f"an RGB Matrix cannot reach pixels {spell_numbers(i + 1 for i in lost)}: each "
                "straddles two universes, lies in none, or shares part of its channels"
            )
            size = 512 // segment.width * segment.width
            fix = f"Use universes of {size} channels (input.channels_per_universe), and a 'start' to match."
            warn(str(Mistake(segment.place, message, fix, name)))
        return heads


def choose_protocol(layout: Layout) -> UniverseProtocol:
    """The one whose universes the config lists, or else Art-Net if it is on."""
    settings = layout.config.input
    listed = settings.e131.enabled and settings.e131.universes and not settings.artnet.universes
    return "e131" if listed or not settings.artnet.enabled else "artnet"


def workspace(
    layout: Layout, protocol: UniverseProtocol, to: IPv4Address | None, warn: Callable[[str], None]
) -> str:
    """The text of a .qxw file. With no address to send `to`, QLC+ broadcasts or multicasts."""
    universes = dict(sorted(layout.universes[protocol].items(), key=lambda entry: entry[1].start))
    if not universes:
        fix = f"Give a chain some pixels, and leave input.{protocol}.enabled on."
        raise fault("it has no universe to send to", fix, place=("input", protocol))
    root = Element("Workspace", xmlns="http://www.qlcplus.org/Workspace", CurrentWindow="FixtureManager")
    engine = SubElement(root, "Engine")
    _check_reach(layout, protocol, max(universes), to)
    SubElement(engine, "InputOutputMap").extend(_outputs(layout, protocol, list(universes), to))
    patch = _Patch(list(universes.values()))
    dimmer = layout.dimmer and patch.head("Master dimmer", range(layout.dimmer, layout.dimmer + 1))
    groups = list(_groups(layout, patch, warn))
    engine.extend(_fixture(number, fixture) for number, fixture in enumerate(patch.fixtures))
    engine.extend(_group(number, *group) for number, group in enumerate(groups))
    engine.extend(_effect(number, name) for number, (name, _, _) in enumerate(groups))
    if dimmer:  # QLC+ sends 0 on a channel that nothing sets, which would keep everything dark
        scene = SubElement(
            engine, "Function", ID=str(len(groups)), Type="Scene", Name="Master dimmer at full"
        )
        SubElement(scene, "FixtureVal", ID=str(dimmer[0])).text = "0,255"
        engine.set("Autostart", str(len(groups)))
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE Workspace>\n{tostring(root, "unicode")}\n'


def _check_reach(layout: Layout, protocol: UniverseProtocol, highest: int, to: IPv4Address | None) -> None:
    port = layout.config.input.ports[protocol]
    if protocol == "artnet" and port != 6454:
        fix = "Use that port, or export with --protocol e131."
        raise fault("QLC+ sends only to port 6454", fix, place=("input", "artnet", "port"))
    if protocol == "e131" and not to and (highest > 255 or port != 5568):
        message = "QLC+ 4.12 multicasts only universes up to 255, and only to port 5568"
        raise fault(message, "Give this server's address with --to.", place=("input", "e131"))


def _outputs(
    layout: Layout, protocol: UniverseProtocol, numbers: list[int], to: IPv4Address | None
) -> Iterator[Element]:
    port = layout.config.input.ports[protocol]
    plugin = "ArtNet" if protocol == "artnet" else "E1.31"
    # A line is one of the desk's own addresses, which QLC+ sorts as text: 10.0.0.5, 127.0.0.1, 192.168.1.5.
    line = {"Line": "0" if to and str(to) < "127." else "1"}
    if to and to.is_loopback:
        line = {"Line": "0", "UID": "127.0.0.1"}
    for index, number in enumerate(numbers):
        if protocol == "artnet":
            settings = {"outputUni": number, "outputIP": to}
        elif to:
            settings = {"universe": number, "multicast": 0, "ucastIP": to, "ucastPort": port}
        else:
            settings = {"universe": number, "multicast": 1, "mcastIP": number}
        universe = Element("Universe", Name=f"{plugin} {number}", ID=str(index))
        output = SubElement(universe, "Output", line, Plugin=plugin)
        SubElement(output, "PluginParameters", {k: str(v) for k, v in settings.items() if v is not None})
        yield universe


def _groups(
    layout: Layout, patch: _Patch, warn: Callable[[str], None]
) -> Iterator[tuple[str, list[Head | None], int]]:
    """A name, heads and a width: one for each segment, and one for each chain of several."""
    for chain in layout.chains:
        segments = [segment for segment in chain.segments if segment.inputs]
        whole: list[Head | None] = []
        for segment in segments:
            name = f"{chain.name}/{segment.name}" if chain.settings.segments else chain.name
            heads = patch.pixels(name, segment, warn)
            whole += heads
            yield name, heads, min(segment.columns or len(heads), len(heads))
        if len(segments) > 1:
            yield chain.name, whole, len(whole)


def _record(tag: str, attributes: dict[str, str], **children: object) -> Element:
    element = Element(tag, attributes)
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element


def _fixture(number: int, fixture: _Fixture) -> Element:
    channels = fixture.heads * fixture.width
    return _record(
        "Fixture",
        {},
        Manufacturer="Generic",
        Model="RGBPanel" if fixture.width in _MODES else "Generic",
        Mode=_MODES.get(fixture.width, f"{channels} Channel"),
        ID=number,
        Name=fixture.name,
        Universe=fixture.universe,
        Address=fixture.address,
        Channels=channels,
    )


def _group(number: int, name: str, heads: list[Head | None], width: int) -> Element:
    group = _record("FixtureGroup", {"ID": str(number)}, Name=name)
    SubElement(group, "Size", X=str(width), Y=str(-(-len(heads) // width)))
    for index, head in enumerate(heads):
        if head:
            y, x = divmod(index, width)
            SubElement(group, "Head", X=str(x), Y=str(y), Fixture=str(head[0])).text = str(head[1])
    return group


def _effect(number: int, name: str) -> Element:
    """A red stripe that runs along a group: something to press play on."""
    attributes = {"ID": str(number), "Type": "RGBMatrix", "Name": name}
    effect = _record("Function", attributes, RunOrder="Loop", MonoColor=_OPAQUE_RED, FixtureGroup=number)
    SubElement(effect, "Speed", FadeIn="0", FadeOut="0", Duration="100")
    SubElement(effect, "Algorithm", Type="Script").text = "Stripes"
    return effect
