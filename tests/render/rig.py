"""A renderer with a sender, a clock and wires that the tests move by hand."""

import numpy as np

from pixeld.frames.frame import Frame
from pixeld.render import Controls, Renderer
from pixeld_config import parse_config


def layout_of(*chains, **top):
    """Chains are named a, b, c and so on, and are virtual."""
    named = [
        {"name": chr(ord("a") + index), "output": {"driver": "virtual"}} | chain
        for index, chain in enumerate(chains)
    ]
    return parse_config({"chains": named, **top})


class Rig:
    def __init__(self, *chains, wire_seconds=0.002, **top):
        self.now, self.wire_seconds, self.controls = 100.0, wire_seconds, Controls()
        self.renderer = None
        self.reload(*chains, **top)
        self.frame = Frame.dark(self.layout.size)

    def reload(self, *chains, **top):
        self.layout = layout_of(*chains, **top)
        seconds = {chain.name: self.wire_seconds for chain in self.layout.chains}
        self.renderer = Renderer(self.layout, seconds, self.renderer)

    def __getitem__(self, name):
        return self.renderer.chains[name]

    def send(self, levels, start=1):
        """Drive some channels. The rest keep their levels, and stay as live as they were."""
        span = range(start - 1, start - 1 + len(levels))
        space, live = self.frame.levels.copy(), self.frame.live.copy()
        space[span], live[span] = levels, True
        same = np.array_equal(live, self.frame.live)  # the mixer keeps the object until it changes
        self.frame = Frame(space, self.frame.live if same else live, self.now, span)
        return self

    def lose_sender(self):
        self.frame = Frame(self.frame.levels, np.zeros_like(self.frame.live), self.now, range(0))

    def show(self, name="a", after=0.0):
        """Let time pass, send one chain a frame, and return its wire bytes."""
        self.now += after
        wire = self[name].render(self.frame, self.controls, self.now)
        self[name].sent(self.now + self.wire_seconds)
        assert wire.dtype == np.uint8
        return wire.tolist()

    def run(self, seconds):
        """Render each chain when it is due and every 0.5 s, as a writer does. Gives (time, chain, bytes)."""
        end, frames = self.now + seconds, []
        last = dict.fromkeys(self.renderer.chains, -np.inf)
        while True:
            when, name = min(
                (max(self.now, at + self.wire_seconds, min(self[name].due, at + 0.5)), name)
                for name, at in last.items()
            )
            if when > end:
                self.now = end
                return frames
            self.now = last[name] = when
            frames.append((when, name, self.show(name)))
