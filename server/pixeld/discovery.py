"""Answer the programs that look for controllers."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version
from itertools import groupby

from .engine import Engine
from .protocols import artnet, ddp
from .protocols.packets import Origin
from .render import Pattern

LOCATE = Pattern("identify")
REQUESTS_A_SECOND = 20


class Discovery:
    """Art-Net's polls and commands, and DDP's status query."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._loop = asyncio.get_running_loop()
        self._busy_until = 0.0

    def ask(
        self, request: artnet.ArtPoll | artnet.ArtAddress | ddp.Query, origin: Origin, now: float
    ) -> None:
        """Called on the receive thread."""
        if self._busy_until < now + 1:
            self._busy_until = max(self._busy_until, now) + 1 / REQUESTS_A_SECOND
            self._loop.call_soon_threadsafe(self._answer, request, origin)

    def _answer(self, request: artnet.ArtPoll | artnet.ArtAddress | ddp.Query, origin: Origin) -> None:
        send = self._engine.receiver.send
        if isinstance(request, ddp.Query):
            if request.target == ddp.STATUS:
                status = {"man": "pixeld", "mod": "pixeld", "ver": version("pixeld"), "push": True}
                send("ddp", ddp.build_reply(ddp.STATUS, {"status": status}), (origin.address, origin.port))
            return
        if isinstance(request, artnet.ArtAddress):
            self._obey(request.command)
        elif not any(universe in request.targets for universe in self._engine.layout.universes["artnet"]):
            return
        for reply in self._poll_replies(origin):
            send("artnet", reply, (origin.address, artnet.PORT))

    def _obey(self, command: int) -> None:
        controls = self._engine.controls
        if command == artnet.INDICATE_LOCATE:
            self._engine.controls = replace(controls, pattern=LOCATE)
        elif command in {artnet.INDICATE_NORMAL, artnet.INDICATE_MUTE} and controls.pattern is LOCATE:
            self._engine.controls = replace(controls, pattern=None)

    def _poll_replies(self, origin: Origin) -> Iterator[bytes]:
        engine, config = self._engine, self._engine.layout.config
        node = artnet.Node(
            name=config.name,
            address=origin.local,
            mac=next((link.mac for link in engine.interfaces if origin.local in link.addresses), bytes(6)),
            has_web=config.web.enabled,
            locating=engine.controls.pattern is LOCATE,
            ltp=config.input.merge == "ltp",
            refresh_hz=min((int(1 / w.driver.frame_seconds) for w in engine.writers.all), default=0),
        )
        with engine.lock:
            active = {universe for sender in engine.intake.artnet.senders for universe in sender.parts}
        for index, ports in enumerate(_ports(sorted(engine.layout.universes["artnet"]))):
            yield artnet.build_poll_reply(node, index % 255 + 1, ports, [port in active for port in ports])


def _ports(universes: list[int]) -> list[list[int]]:
    """The universes of each reply: one, which is all that xLights reads, while the 255 bind indexes last."""
    each = 1 if len(universes) <= 255 else 4
    subnets = [list(subnet) for _, subnet in groupby(universes, lambda universe: universe >> 4)]
    return [subnet[i : i + each] for subnet in subnets for i in range(0, len(subnet), each)]
