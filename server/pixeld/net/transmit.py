"""Send pixel data, for `pixeld send` and the demo."""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import IPv4Address
from itertools import count
from uuid import uuid4

from pixeld.protocols import artnet, ddp, e131

_Packets = Callable[[int, bytes], Iterator[tuple[bytes, str]]]


@dataclass(frozen=True)
class Target:
    """Where to send. `first` is the first universe, or for DDP the first channel."""

    protocol: str
    address: str
    port: int
    first: int
    channels_per_universe: int = 510

    def universes(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        size = self.channels_per_universe
        return enumerate((data[begin : begin + size] for begin in range(0, len(data), size)), self.first)


@contextmanager
def transmitter(target: Target) -> Iterator[Callable[[bytes], None]]:
    """A function that sends one frame. Nothing goes anywhere but to the target."""
    packets = {"artnet": _artnet, "e131": _e131, "ddp": _ddp}[target.protocol](target)
    numbers = count()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

        def send(data: bytes) -> None:
            for packet, address in packets(next(numbers), data):
                sock.sendto(packet, (address, target.port))

        yield send


def pace(fps: float, seconds: float | None) -> Iterator[tuple[int, float]]:
    """Each frame's number, and how long to wait for its turn. With no `seconds` it never ends."""
    began = time.monotonic()
    for number in range(max(1, round(min(seconds, 1e9) * fps))) if seconds else count():
        yield number, max(0, began + number / fps - time.monotonic())


def _artnet(target: Target) -> _Packets:
    return lambda number, data: (
        (artnet.build_dmx(universe, number % 255 + 1, slots), target.address)
        for universe, slots in target.universes(data)
    )


def _ddp(target: Target) -> _Packets:
    return lambda number, data: (
        (packet, target.address) for packet in ddp.build_frame(target.first - 1, number % 15 + 1, data)
    )


def _e131(target: Target) -> _Packets:
    """The `sacn` package builds the packets. Its sender is not used, as it broadcasts discovery."""
    from sacn.messages.data_packet import DataPacket

    cid, multicast = tuple(uuid4().bytes), IPv4Address(target.address).is_multicast

    def packets(number: int, data: bytes) -> Iterator[tuple[bytes, str]]:
        for universe, slots in target.universes(data):
            packet = DataPacket(cid, "pixeld send", universe, dmxData=tuple(slots), sequence=number % 256)
            yield bytes(packet.getBytes()), e131.group(universe) if multicast else target.address

    return packets
