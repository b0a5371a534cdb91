"""DDP's receiver rules."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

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


@dataclass(slots=True)
class _FromZero:
    """What a sender that writes from offset 0 has shown of its numbering."""

    reach: int = 0
    lit_before: bool = False  # in offsets that only a sender that numbers from our first channel uses
    lit_after: bool = False  # in offsets that only a show-wide one uses


class DdpInput(Input):
    """A sender is an IP address, and each offset that it writes to is a part."""

    protocol = "ddp"
    timeout = 2.5

    def __init__(self, mixer: Mixer, ask: Ask) -> None:
        super().__init__(mixer, ask)
        self._base = 0  # the sender's offset of our channel 1
        self._from_zero: WeakKeyDictionary[Sender, _FromZero] = WeakKeyDictionary()

    def configure(self, layout: Layout) -> None:
        settings = layout.config.input.ddp
        moved = self._base != settings.first_channel - 1 or not settings.enabled
        self._settings, self._base, self._used = settings, settings.first_channel - 1, layout.used
        self._end = layout.used[-1][-1] if layout.used else 0
        self.strays.clear()
        self._from_zero.clear()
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
        seen = self._from_zero.get(sender) if sender else None
        if seen is None:
            return self._base
        # A show that starts at channel 1 sends from offset 0 too, with nothing before our first channel.
        show_wide = not seen.lit_before and (seen.lit_after or seen.reach == self._base + self._end)
        return self._base if show_wide else 0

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
            self._from_zero.pop(sender, None)
        elif offset == 0 or sender in self._from_zero:
            seen = self._from_zero.setdefault(sender, _FromZero())
            seen.reach = max(seen.reach, offset + len(data))
            seen.lit_before |= bool(data[: max(0, self._base - offset)].strip(b"\0"))
            seen.lit_after |= bool(data[max(0, self._end - offset) :].strip(b"\0"))
