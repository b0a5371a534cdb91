"""E1.31's receiver rules."""

from math import inf

from pixeld.frames.sender import Part, Sender
from pixeld.protocols import e131
from pixeld.protocols.packets import LOOPBACK, Origin, PacketError, is_behind
from pixeld_config import Layout

from .base import Join, UniverseInput

SYNC_SECONDS = 2.5
NEIGHBOURS = 4  # unmapped universes to listen to on each side, or a multicast sender's mistake stays unseen


class E131Input(UniverseInput):
    """A sender is a CID at an IP address, because every copy of xLights or FPP has the same CID."""

    protocol = "e131"
    timeout = 2.5
    _header, _cid = e131.HEADER, e131.CID

    def configure(self, layout: Layout) -> None:
        super().configure(layout)
        self._unnamed_sync = layout.config.input.e131.sync_universe or 0

    @property
    def groups(self) -> set[str]:
        """The multicast groups to be in. Sync travels on its own, even when the data is unicast."""
        if not self._universes:
            return set()
        low, high = min(self._universes), max(self._universes)
        wanted = {*range(low - NEIGHBOURS, low), *self._universes, *range(high + 1, high + 1 + NEIGHBOURS)}
        wanted |= {self._unnamed_sync, *(sender.sync_address for sender in self.senders)}
        return {e131.group(universe) for universe in wanted if universe in e131.UNIVERSES}

    def receive(self, packet: bytes, origin: Origin, now: float) -> None:
        message = e131.parse(packet)
        sender = self._senders.get(("e131", origin.address, message.cid))
        if isinstance(message, e131.Sync):
            if not sender and origin.address == origin.local:  # a program here, whose data takes loopback
                sender = self._senders.get(("e131", LOOPBACK, message.cid))
            self._sync(sender, message, now)
            return
        part = sender and sender.parts.get(message.universe)
        if message.options & e131.TERMINATED and sender and part:
            sender.withdraw(part, now)
            return
        if message.options & (e131.PREVIEW | e131.TERMINATED):
            raise PacketError("preview" if message.options & e131.PREVIEW else "terminated")
        if message.start_code not in {e131.LEVELS, e131.PRIORITIES}:
            raise PacketError("other_start_code")

        if not (sender and part):
            sender, part = self._begin(sender, message, origin, now)
            sender.name = e131.source_name(packet)
        elif message.sequence == part.sequence or is_behind(message.sequence, part.sequence):
            raise PacketError("out_of_order")
        part.sequence = message.sequence

        if message.start_code == e131.PRIORITIES:
            sender.prioritise(part, message.slots, now)
            return
        if (address := message.sync_address or self._unnamed_sync) != sender.sync_address:
            sender.sync_address, sender.sync_sequence, sender.synced_until = address, None, -inf
            self._ask(Join(), origin, now)
        self._learn_header(part, packet, message.slots)
        sender.write(part, message.slots, message.priority, now)

    def _begin(
        self, sender: Sender | None, data: e131.Data, origin: Origin, now: float
    ) -> tuple[Sender, Part]:
        self._require_mapped(data.universe, data.slots, origin, now)
        sender = sender or self._admit(origin, data.cid, data.priority, self._universes)
        return sender, self._add(sender, data.universe, now)

    def _sync(self, sender: Sender | None, sync: e131.Sync, now: float) -> None:
        if sender is None or sync.address != sender.sync_address:
            raise PacketError("stray_sync")
        if sender.sync_sequence is not None and is_behind(sync.sequence, sender.sync_sequence):
            raise PacketError("out_of_order")
        sender.sync_sequence = sync.sequence
        sender.sync(now, SYNC_SECONDS)
