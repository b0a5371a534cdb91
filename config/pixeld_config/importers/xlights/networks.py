"""xlights_networks.xml: the controllers, and the show-wide channels of each."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from pathlib import Path
from xml.etree.ElementTree import Element

from pixeld_config.errors import fault

from .elements import UnreadableError, count, decimal, read_xml

_MOST_NETWORKS = 200_000
_NUMBERED = ("E131", "ArtNet", "DDP", "KINET", "xxx Ethernet")  # a start channel may name their "universe"


@dataclass(frozen=True)
class Network:
    """A universe, or all of a DDP, serial or null controller."""

    entry: int  # which <network> of the file, from 1
    label: str
    kind: str
    address: str
    universe: int
    channels: range
    keeps_channel_numbers: bool


@dataclass
class Controller:
    """`percent` and `gamma` are for the models that set none."""

    name: str
    percent: int = 100
    gamma: float = 1.0
    networks: list[Network] = field(default_factory=list)

    @property
    def first(self) -> Network:
        return self.networks[0]

    def __str__(self) -> str:
        size = sum(len(network.channels) for network in self.networks)
        where = f"{self.first.kind} {self.first.address}".strip()
        return f"{self.name!r} ({where}, {size} channels from {self.first.channels.start})"


def read_controllers(path: Path) -> list[Controller]:
    """Those that have channels. Every kind takes its turn in the numbering, active or not."""
    controllers: dict[object, Controller] = {}
    channel, total = 1, 0
    try:
        for entry, (key, controller, element) in enumerate(_networks(read_xml(path, "Networks")), 1):
            own = controllers.setdefault(key, controller).networks
            kind, address = element.get("NetworkType", ""), element.get("ComPort", "").strip()
            size, repeats = count(element, "MaxChannels"), count(element, "NumUniverses", default=1)
            if (total := total + repeats) > _MOST_NETWORKS:
                raise UnreadableError(f"it takes the show past {_MOST_NETWORKS} universes")  # noqa: TRY301
            first = count(element, "BaudRate") if kind in _NUMBERED else -1
            keeps = bool(count(element, "KeepChannelNumbers"))
            for index in range(repeats if size else 0):
                channels = range(channel, channel + size)
                own.append(Network(entry, _label(element), kind, address, first + index, channels, keeps))
                channel += size
    except UnreadableError as error:
        raise fault(f"a controller cannot be read: {error}", "Correct it in xLights.", path) from None
    return [controller for controller in controllers.values() if controller.networks]


def _networks(root: Element) -> Iterator[tuple[object, Controller, Element]]:
    """Each network with its controller. In an old file, those of one kind and address are one controller."""
    for element in root:
        if element.tag == "Controller":
            controller = Controller(
                element.get("Name", "").strip(),
                count(element, "DefaultBrightnessUnderFullControl") or 100,
                decimal(element, "DefaultGammaUnderFullControl", 1) or 1,
            )
            for network in element.iterfind("network"):
                yield element, controller, network
        elif element.tag == "network":
            kind, address, label = element.get("NetworkType", ""), element.get("ComPort", ""), _label(element)
            key = kind, address, label if address in ("", "MULTICAST") else ""
            yield key, Controller(label or address or kind), element


def _label(network: Element) -> str:
    """Old versions escaped it twice."""
    return unescape(network.get("Description", "")).strip()
