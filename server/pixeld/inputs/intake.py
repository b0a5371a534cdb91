"""Packets in, frames out, and a count of every packet that is dropped."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pixeld.frames.frame import Frame
from pixeld.frames.mixer import Mixer
from pixeld.protocols.packets import MalformedError, Origin, PacketError
from pixeld_config import Layout

from .artnet import ArtNetInput
from .base import Ask, Input
from .ddp import DdpInput
from .e131 import E131Input

log = logging.getLogger(__name__)


@dataclass(slots=True)
class Drops:
    """The packets dropped for one reason, and the last of them."""

    malformed: bool
    count: int = 0
    address: str = ""
    heard: float = 0.0


class Intake:
    """The whole receiving core. `deliver` gets each frame, and `ask` each request that wants an answer."""

    def __init__(self, layout: Layout, deliver: Callable[[Frame], None], ask: Ask) -> None:
        self.mixer = Mixer(layout, deliver)
        self.e131 = E131Input(self.mixer, ask)
        self.artnet = ArtNetInput(self.mixer, ask)
        self.ddp = DdpInput(self.mixer, ask)
        self.inputs: dict[str, Input] = {one.protocol: one for one in (self.e131, self.artnet, self.ddp)}
        self.packets: Counter[str] = Counter()
        self.drops: dict[tuple[str, str], Drops] = {}  # by protocol and reason
        self.configure(layout)

    def configure(self, layout: Layout) -> None:
        for one in self.inputs.values():
            one.configure(layout)
        self.mixer.configure(layout)

    def receive(self, protocol: str, packets: Sequence[bytes], origin: Origin, now: float) -> None:
        """Handle packets that one origin has sent to a protocol's port. No packet makes this raise."""
        self.packets[protocol] += len(packets)
        source = self.inputs[protocol]
        if not origin.allowed:
            for _ in packets:
                self._drop(protocol, PacketError("not_allowed"), origin, now)
            return
        for packet in source.sift(packets, origin, now):
            try:
                source.receive(packet, origin, now)
            except PacketError as error:
                self._drop(protocol, error, origin, now)
            except Exception:
                if (protocol, "internal_error") not in self.drops:
                    log.exception("a packet met a bug in pixeld; any more are only counted")
                self._drop(protocol, PacketError("internal_error"), origin, now)

    def _drop(self, protocol: str, error: PacketError, origin: Origin, now: float) -> None:
        key = protocol, error.args[0]
        drops = self.drops.get(key) or self.drops.setdefault(key, Drops(isinstance(error, MalformedError)))
        drops.count += 1
        drops.address, drops.heard = origin.address, now
