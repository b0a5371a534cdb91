"""DDP's receiver rules."""

from weakref import WeakKeyDictionary, WeakSet

from pixeld.frames.mixer import Mixer
from pixeld.frames.sender import Part, Sender
from pixeld.protocols import ddp
from pixeld.protocols.packets import Origin, PacketError
from pixeld_config import Layout

from .base import Ask, Input

PUSH_SECONDS = 2.5
MAX_PARTS = 4096
# A sender cuts its packets where it likes, so its first frame can never be known to be whole.
_UNKNOWN_PARTS = (-1,)


class DdpInput(Input):
    """A sender is an IP address, and each offset that it writes to is a part."""

    protocol = "ddp"
    timeout = 2.5

    def __init__(self, mixer: Mixer, ask: Ask) -> None:
        super().__init__(mixer, ask)
        self._base = 0  # the sender's offset of our channel 1
        self._reach: WeakKeyDictionary[Sender, int] = WeakKeyDictionary()  # of those that start at 0
        self._lit_below: WeakSet[Sender] = WeakSet()  # those that have sent light before the base

    def configure(self, layout: Layout) -> None:
        settings = layout.config.input.ddp
        moved = self._base != settings.first_channel - 1 or not settings.enabled
        self._settings, self._base, self._used = settings, settings.first_channel - 1, layout.used
        self._end = layout.used[-1][-1] if layout.used else 0
        self.strays.clear()
        for sender in self.senders:
            sender.lose([p for p in sender.parts.values() if moved or p.start + p.length > self._end])
            for part in sender.parts.values():
                part.size = self._end - part.start

    def receive(self, packet: bytes, origin: Origin, now: float) -> None:
        message = ddp.parse(packet)
        if isinstance(message, ddp.Query):
            self._ask(message, origin, now)
            return
        try:
            if message.data:
                self._write(message.offset, message.data, origin, now)
        finally:  # a push counts even on a packet that lies outside the map
            if message.push and (sender := self._senders.get(("ddp", origin.address, b""))):
                sender.sync(now, PUSH_SECONDS)

    def base_of(self, sender: Sender | None) -> int:
        """The offset at which a sender puts our channel 1."""
        reach = self._reach.get(sender) if sender and self._settings.also_from_one else None
        if reach is None:
            return self._base
        # Data from offset 0 is show-wide after all if it ends with our channels, or is padded round them.
        last = self._base + self._end
        return self._base if reach == last or (reach > last and sender not in self._lit_below) else 0

    def _write(self, offset: int, data: bytes, origin: Origin, now: float) -> None:
        sender = self._senders.get(("ddp", origin.address, b""))
        start = offset - self._base
        if self._base and self._settings.also_from_one:
            if offset == 0:
                sender = sender or self._admit(origin, b"", self._settings.priority, _UNKNOWN_PARTS)
            if sender:
                self._learn_numbering(sender, offset, data)
            start = offset - self.base_of(sender)
        if start < 0 < start + len(data):
            self._stray(range(offset, offset - start), data[:-start], origin, now)
            offset, data, start = offset - start, data[-start:], 0
        part = sender and sender.parts.get(start)
        if not (sender and part):
            if not any(span.start <= start + len(data) and start < span[-1] for span in self._used):
                self._stray(range(offset, offset + len(data)), data, origin, now)
                raise PacketError("unmapped")
            sender = sender or self._admit(origin, b"", self._settings.priority, _UNKNOWN_PARTS)
            part = self._add(sender, start, now)
        sender.write(part, data, self._settings.priority, now)

    def _add(self, sender: Sender, start: int, now: float) -> Part:
        if len(sender.parts) >= MAX_PARTS:
            raise PacketError("too_many_offsets")
        return sender.add(start, start, self._end - start, now)

    def _learn_numbering(self, sender: Sender, offset: int, data: bytes) -> None:
        """A sender that writes to offset 0 numbers from our first channel, until a frame says otherwise."""
        if not sender.pending and (offset == self._base or offset >= self._end):
            self._reach.pop(sender, None)
        elif offset == 0 or sender in self._reach:
            self._reach[sender] = max(self._reach.get(sender, 0), offset + len(data))
            if offset < self._base and data[: self._base - offset].strip(b"\0"):
                self._lit_below.add(sender)
