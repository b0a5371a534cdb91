"""Art-Net's receiver rules."""

from pixeld.frames.sender import Part, Sender
from pixeld.protocols import artnet
from pixeld.protocols.packets import Origin, PacketError, is_behind
from pixeld_config import Layout

from .base import UniverseInput

SYNC_SECONDS = 4.0
LATEST_SECONDS = 0.9  # no packet is held up for longer: by then, a lower number is a sender's new start


class ArtNetInput(UniverseInput):
    """A sender is an IP address. The Physical field is no part of it: OLA varies it by universe."""

    protocol = "artnet"
    timeout = 10.0
    _header, _cid = artnet.DMX_HEADER, slice(0)

    _cancelling = False  # the next ArtDmx names the only sender
    _sole: Sender | None = None  # after a cancelled merge, no other may share a universe with this one

    def configure(self, layout: Layout) -> None:
        super().configure(layout)
        self._priority = layout.config.input.artnet.priority

    def receive(self, packet: bytes, origin: Origin, now: float) -> None:
        message = artnet.parse(packet)
        sender = self._senders.get(("artnet", origin.address, b""))
        if isinstance(message, artnet.ArtDmx):
            part = sender and sender.parts.get(message.universe)
            if not (sender and part) or self._cancelling:
                sender, part = self._begin(sender, message, origin, now)
            sequence = message.sequence
            if sequence and part.sequence and is_behind(sequence, part.sequence):  # 0 is "not numbered"
                shared = sequence == sender.sequence % 255 + 1  # one counter may serve all its universes
                if not shared and now - part.heard < LATEST_SECONDS:
                    raise PacketError("out_of_order")
            part.sequence = sender.sequence = sequence
            self._learn_header(part, packet, message.data)
            sender.write(part, message.data, self._priority, now)
        elif isinstance(message, artnet.ArtSync):
            if sender is None:
                raise PacketError("stray_sync")
            sender.sync(now, SYNC_SECONDS)
        else:
            if message == artnet.ArtAddress(artnet.CANCEL_MERGE):
                self._cancelling = True
                self._forget_headers()
            self._ask(message, origin, now)

    def _begin(
        self, sender: Sender | None, dmx: artnet.ArtDmx, origin: Origin, now: float
    ) -> tuple[Sender, Part]:
        self._require_mapped(dmx.universe, dmx.data, origin, now)
        sole = self._sole if self._sole in self.senders and not self._cancelling else None
        if sole and sole is not sender and dmx.universe in sole.parts:
            raise PacketError("merge_cancelled")
        sender = sender or self._admit(origin, b"", self._priority, self._universes)
        part = sender.parts.get(dmx.universe) or self._add(sender, dmx.universe, now)
        if self._cancelling or sender is sole:
            self._sole, self._cancelling = sender, False
            for other in self.senders:
                if other is not sender:
                    other.lose([theirs for key, theirs in other.parts.items() if key in sender.parts])
        return sender, part
