"""The diagnosis on a fake clock: real packets, intake and renderer, but no threads or sockets."""

import re
from copy import deepcopy

from pixeld.engine import Engine
from pixeld.net.interfaces import Interface
from pixeld.protocols.packets import Origin
from pixeld.render import Renderer
from pixeld.status import Monitor
from pixeld_config import parse_config
from tests.support.core import Core
from tests.support.packets import frame

STEP = 0.1
RED = b"\xff\0\0"


def picture(pixels, width=3):
    """Lit everywhere, and different if it is shifted."""
    return bytes(i % 251 + 1 for i in range(pixels * width))


def stream(protocol, data, *, source="10.0.0.1", unicast=True, pad=False, **options):
    """A sender, as a function from a frame's number to its packets. `pad` makes 510 channels into 512."""
    if pad:
        data = b"".join(data[i : i + 510].ljust(512, b"\0") for i in range(0, len(data), 510))
        options["size"] = 512
    origin = Origin(source, unicast=unicast)
    return lambda number: [(protocol, packet, origin) for packet in frame(protocol, data, number, **options)]


class Rig(Core):
    """`alarms` has the code of every problem that the status has shown at any moment."""

    def __init__(self, pixels=340, chain=None, config=None, **settings):
        strip = {"name": "roof", "pixels": pixels, "output": {"driver": "virtual"}} | (chain or {})
        self.config = deepcopy({"input": settings, "chains": [strip]} | (config or {}))
        self.now, self._number, self._tick_at = 1000.0, 0, 1000.0
        self.engine = Engine(parse_config(self.config), lambda *_: None)
        self.engine.receiver.close()
        self.engine.interfaces = [Interface("eth0", 2, ("10.0.0.9",), running=True, mac=bytes(6))]
        self.intake = self.engine.intake
        self.monitor = Monitor(self.engine, lambda: self.now)
        self.alarms = set()

    def receive(self, protocol, packet, origin):
        self.intake.receive(protocol, [packet], origin, self.now)
        self.observe()

    def play(self, seconds, *streams):
        """With no streams this is silence."""
        for _ in range(round(seconds / STEP)):
            self._number += 1
            for sender in streams:
                for packet in sender(self._number):
                    self.receive(*packet)
            self.wait(STEP)
            self.observe()

    def observe(self):
        for chain in self.engine.renderer.chains.values():
            chain.render(self.intake.mixer.frame, self.engine.controls, self.now)
        if self.now >= self._tick_at:
            self._tick_at = self.now + 1
            self.monitor.tick()
        self.alarms |= set(self.problems)

    def _findings(self, kind):
        self.monitor.refresh()
        return {finding["code"]: finding for finding in self.monitor.status()[kind]}

    @property
    def problems(self):
        return self._findings("problems")

    @property
    def notes(self):
        return self._findings("notes")

    @property
    def problem(self):
        """The only one."""
        (problem,) = self.problems.values()
        return problem

    @property
    def shown(self):
        """The first chain's LEDs, as red, green and blue."""
        return self.engine.renderer.chains["roof"].picture()

    def obey(self, fix):
        """Do as a fix says."""
        for key, value in re.findall(r"(input\.[\w.]+) = (\d+)", fix):
            *tables, name = key.split(".")
            table = self.config
            for step in tables:
                table = table.setdefault(step, {})
            table[name] = int(value)
        for chain in self.config["chains"]:
            if lower := re.search(r"lower each 'start' by (\d+)", fix):
                chain["start"] -= int(lower[1])
            if move := re.search(r"(Raise|Lower) the universe in each 'start' by (\d+)", fix):
                (key,) = chain["start"]
                chain["start"][key] += int(move[2]) * (1 if move[1] == "Raise" else -1)
        self.reload()

    def reload(self):
        layout = self.engine.layout = parse_config(self.config)
        seconds = {chain.name: 0.03 for chain in layout.chains}
        self.engine.renderer = Renderer(layout, seconds, self.engine.renderer)
        self.intake.configure(layout)
