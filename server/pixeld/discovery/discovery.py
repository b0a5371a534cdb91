"""Art-Net's polls and commands, and DDP's queries.

No one protocol tells xLights all that it needs, so the answers are timed to build a single entry:

1. The Art-Net replies make it, with our name. With Art-Net off, an FPP ping does.
2. The DDP status adds the vendor, and makes xLights ask for the config by unicast.
3. The DDP config turns it into a DDP controller, of 512 channels whatever we say.
4. An FPP ping sets the real number of channels.

xLights listens for one second, and reads its sockets in an order of its own: hence the pauses.
"""

import asyncio
from dataclasses import replace

from pixeld.engine import Engine
from pixeld.inputs.base import Question
from pixeld.protocols import artnet, ddp, fpp
from pixeld.protocols.packets import LOOPBACK, Origin
from pixeld.render import Pattern
from pixeld.version import version

from .limiter import Limiter

LOCATE = Pattern("identify")
STEP_SECONDS = 0.1
BURST, BURST_SECONDS = 32, 0.005  # a long run of replies is paced, so that no buffer overflows
THIS_MACHINE = "127.255.255.255"


class Discovery:
    """Made on the event loop, where it also answers. It does nothing until it is asked."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._loop = asyncio.get_running_loop()
        self._limiter = Limiter()

    def ask(self, request: Question, origin: Origin, now: float) -> None:
        """Called on the receive thread."""
        universes = 0 if isinstance(request, ddp.Query) else len(self._engine.layout.universes["artnet"])
        asker = origin.address, type(request).__name__
        if self._limiter.admit(asker, min(universes, artnet.MAX_REPLIES), now):
            self._loop.call_soon_threadsafe(self._answer, request, origin)

    def _answer(self, request: Question, origin: Origin) -> None:
        if isinstance(request, artnet.ArtPoll):
            self._describe_node(request, origin)
        elif isinstance(request, artnet.ArtAddress):
            self._obey(request.command)
            self._describe_node(artnet.ArtPoll(), origin)
        elif request.target == ddp.STATUS:
            if not self._engine.layout.config.input.artnet.enabled:
                self._ping(origin)
            status = {"man": "pixeld", "mod": "pixeld", "ver": version(), "push": True}
            self._loop.call_later(STEP_SECONDS, self._reply, origin, ddp.STATUS, {"status": status})
        elif request.target == ddp.CONFIG and origin.unicast:
            config = {"ip": origin.local}
            self._loop.call_later(STEP_SECONDS, self._reply, origin, ddp.CONFIG, {"config": config})
        elif origin.unicast:
            self._reply(origin, request.target, None)

    def _reply(self, origin: Origin, target: int, document: object) -> None:
        packet = ddp.build_reply(target, document)
        self._engine.receiver.send("ddp", packet, origin.local, (origin.address, origin.port))
        if target == ddp.CONFIG:
            self._loop.call_later(STEP_SECONDS, self._ping, origin)

    def _ping(self, origin: Origin) -> None:
        layout = self._engine.layout
        channels = layout.used[-1][-1] if layout.used else 1
        ping = fpp.build_ping(layout.config.name, origin.local, version(), channels)
        self._engine.receiver.send("ddp", ping, origin.local, (origin.address, fpp.PORT))

    def _obey(self, command: int) -> None:
        controls = self._engine.controls
        if command == artnet.INDICATE_LOCATE:
            self._engine.controls = replace(controls, pattern=LOCATE)
        elif command in {artnet.INDICATE_NORMAL, artnet.INDICATE_MUTE} and controls.pattern is LOCATE:
            self._engine.controls = replace(controls, pattern=None)

    def _describe_node(self, poll: artnet.ArtPoll, origin: Origin) -> None:
        engine, config = self._engine, self._engine.layout.config
        with engine.lock:
            active = {universe for sender in engine.intake.artnet.senders for universe in sender.parts}
        node = artnet.Node(
            name=config.name,
            address=origin.local,
            mac=next((link.mac for link in engine.interfaces if origin.local in link.addresses), bytes(6)),
            universes=engine.layout.universes["artnet"],
            active=active,
            has_web=config.web.enabled,
            locating=engine.controls.pattern is LOCATE,
            ltp=config.input.merge == "ltp",
            refresh_hz=min((int(1 / w.driver.frame_seconds) for w in engine.writers.all), default=0),
        )
        self._send_replies(artnet.build_poll_replies(node, poll), origin)

    def _send_replies(self, replies: list[bytes], origin: Origin) -> None:
        # Art-Net says port 6454, but some programs listen only where they asked from.
        ways = {(origin.local, (origin.address, port)) for port in (artnet.PORT, origin.port)}
        if origin.address == origin.local:
            # The asker shares the port with us, and only a broadcast is sure to reach both.
            # OLA and QLC+ ignore a node at their own address, so this one comes from loopback.
            ways.add((LOOPBACK, (THIS_MACHINE, artnet.PORT)))
        for reply in replies[:BURST]:
            for source, to in ways:
                self._engine.receiver.send("artnet", reply, source, to)
        if replies[BURST:]:
            self._loop.call_later(BURST_SECONDS, self._send_replies, replies[BURST:], origin)
