"""What the inputs share: finding a packet's sender, and remembering data that nothing maps."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from struct import Struct

from pixeld.frames.mixer import Mixer
from pixeld.frames.sender import Identity, Part, Sender
from pixeld.protocols import artnet, ddp
from pixeld.protocols.packets import Origin, PacketError
from pixeld_config import Layout

MAX_STRAYS = 256


@dataclass(frozen=True)
class Join:
    """A sender has named a sync address, whose multicast group is now wanted."""


Question = artnet.ArtPoll | artnet.ArtAddress | ddp.Query
Request = Question | Join
Ask = Callable[[Request, Origin, float], None]


@dataclass(frozen=True, slots=True)
class Stray:
    """Data that nothing maps: a universe, or DDP offsets."""

    numbers: range
    origin: Origin
    heard: float
    lit: bool  # it was not all zeros


class Input(ABC):
    """One protocol. `receive` raises PacketError for each packet that it drops."""

    protocol: str
    timeout: float  # silence after which a sender's part is lost

    def __init__(self, mixer: Mixer, ask: Ask) -> None:
        self.strays: dict[int, Stray] = {}
        self._mixer = mixer
        self._ask = ask
        # A plain tuple finds an Identity, and is quicker to make.
        self._senders: Mapping[tuple[str, str, bytes], Sender] = mixer.senders  # type: ignore[assignment]

    @abstractmethod
    def configure(self, layout: Layout) -> None:
        """Take a new layout, and drop the parts that it places elsewhere."""

    @abstractmethod
    def receive(self, packet: bytes, origin: Origin, now: float) -> None: ...

    def sift(self, packets: Sequence[bytes], origin: Origin, now: float) -> Iterable[bytes]:  # noqa: ARG002
        """Take the packets that need none of the rules. Give the others, each in its turn, for `receive`."""
        return packets

    @property
    def senders(self) -> list[Sender]:
        return [sender for sender in self._senders.values() if sender.identity.protocol == self.protocol]

    def _admit(self, origin: Origin, cid: bytes, priority: int, mapped: Collection[int]) -> Sender:
        sender = self._mixer.admit(
            Identity(self.protocol, origin.address, cid), priority, self.timeout, mapped
        )
        if sender is None:
            raise PacketError("too_many_senders")
        return sender

    def _stray(self, numbers: range, data: bytes, origin: Origin, now: float) -> None:
        self.strays.pop(numbers.start, None)
        self.strays[numbers.start] = Stray(numbers, origin, now, lit=data.count(0) < len(data))
        if len(self.strays) > MAX_STRAYS:
            del self.strays[next(iter(self.strays))]


class UniverseInput(Input):
    """A protocol that sends universes.

    Nearly every packet has the header of its universe's last one, but for a later sequence number. The
    rules could only say the same again, so `sift` stages such a packet without parsing it.
    """

    _header: Struct  # up to the sequence number, that number, a byte, the universe, and up to the levels
    _cid: slice
    _universes: Mapping[int, range]

    def configure(self, layout: Layout) -> None:
        self._universes = layout.universes[self.protocol]
        self.strays.clear()
        self._forget_headers()
        for sender in self.senders:
            sender.mapped = self._universes
            sender.lose(
                [part for part in sender.parts.values() if self._universes.get(part.key) != part.channels]
            )

    def sift(self, packets: Sequence[bytes], origin: Origin, now: float) -> Iterable[bytes]:
        sender = self._senders.get((self.protocol, origin.address, packets[0][self._cid]))
        if sender is None:
            yield from packets
            return
        unpack, size, parts, write = self._header.unpack_from, self._header.size, sender.parts, sender.write
        for packet in packets:
            if (length := len(packet)) > size:
                before, sequence, flags, universe, after = unpack(packet)
                part = parts.get(universe)
                if (
                    part
                    and part.header == (before, flags, after, length)
                    and 0 < sequence - part.sequence < 128
                ):
                    part.sequence = sender.sequence = sequence
                    write(part, packet[size:], part.priority, now)
                    continue
            yield packet

    def _learn_header(self, part: Part, packet: bytes, levels: bytes) -> None:
        """Remember, for `sift`, a packet whose levels have passed the rules."""
        part.header = None
        if len(packet) == self._header.size + len(levels):
            before, _, flags, _, after = self._header.unpack_from(packet)
            part.header = before, flags, after, len(packet)

    def _forget_headers(self) -> None:
        """Send each universe's next packet through the rules."""
        for sender in self.senders:
            for part in sender.parts.values():
                part.header = None

    def _require_mapped(self, universe: int, data: bytes, origin: Origin, now: float) -> None:
        if universe not in self._universes:
            self._stray(range(universe, universe + 1), data, origin, now)
            raise PacketError("unmapped")

    def _add(self, sender: Sender, universe: int, now: float) -> Part:
        channels = self._universes[universe]
        return sender.add(universe, channels.start - 1, len(channels), now)
