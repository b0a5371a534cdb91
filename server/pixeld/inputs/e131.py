"""E1.31's receiver rules."""

from math import inf

from pixeld.frames.sender import Part, Sender
from pixeld.protocols import e131
from pixeld.protocols.packets import Origin, PacketError, sequence_step
from pixeld_config import Layout

from .base import Join, UniverseInput

SYNC_SECONDS = 2.5


class E131Input(UniverseInput):
    """A sender is a CID at an IP address, because every copy of xLights or FPP has the same CID."""

    protocol = "e131"
    timeout = 2.5

    def configure(self, layout: Layout) -> None:
        super().configure(layout)
        self._unnamed_sync = layout.config.input.e131.sync_universe or 0

    @property
    def groups(self) -> set[str]:
        """The multicast groups to be in. Sync travels on its own, even when the data is unicast."""
        syncs = {self._unnamed_sync, *(sender.sync_address for sender in self.senders)} - {0}
        return {e131.group(universe) for universe in (*self._universes, *syncs)} if self._universes else set()

    def receive(self, packet: bytes, origin: Origin, now: float) -> None:
        message = e131.parse(packet)
        sender = self._senders.get(("e131", origin.address, message.cid))
        if isinstance(message, e131.Sync):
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
        elif part.sequence is not None and -20 < sequence_step(message.sequence, part.sequence) <= 0:
            raise PacketError("out_of_order")
        part.sequence = message.sequence

        if message.start_code == e131.PRIORITIES:
            sender.prioritise(part, message.slots, now)
            return
        if (address := message.sync_address or self._unnamed_sync) != sender.sync_address:
            sender.sync_address, sender.sync_sequence, sender.synced_until = address, None, -inf
            self._ask(Join(), origin, now)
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
        if sender.sync_sequence is not None and -20 < sequence_step(sync.sequence, sender.sync_sequence) < 0:
            raise PacketError("out_of_order")
        sender.sync_sequence = sync.sequence
        sender.sync(now, SYNC_SECONDS)
