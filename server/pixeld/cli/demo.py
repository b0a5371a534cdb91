"""`pixeld demo`."""

import asyncio
import logging
import time
from itertools import count

import click
import numpy as np
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from pixeld import service
from pixeld.daemon import Daemon
from pixeld.logs import start_logging
from pixeld.net.transmit import Target, transmitter
from pixeld.protocols import ddp
from pixeld.store import Store

from ._options import seconds_option

SIDE, FPS = 32, 30
CONFIG = f"""\
name = "demo"

[input]
bind = "127.0.0.1"

[web]
mdns = false

[[chains]]
name = "matrix"
output = {{ driver = "virtual" }}

[[chains.segments]]
name = "panel"
matrix = {{ width = {SIDE}, height = {SIDE} }}
"""


@click.command()
@seconds_option
def command(seconds: float | None) -> None:
    """Try pixeld with no hardware and no sender.

    It runs the daemon with a virtual chain of 1024 pixels, and feeds it DDP over loopback.
    """
    start_logging(logging.WARNING)
    service.run(_demo(seconds))


async def _demo(seconds: float | None) -> None:
    store = Store(None, CONFIG)
    async with service.running(store, store.check(store.text)) as daemon:
        console, began = Console(), time.monotonic()
        target = Target("ddp", "127.0.0.1", ddp.PORT, first=1)
        with transmitter(target) as send, Live(console=console, auto_refresh=False) as live:
            for number in range(round(min(seconds, 1e9) * FPS)) if seconds else count():
                await asyncio.sleep(began + number / FPS - time.monotonic())
                send(_plasma(number / FPS))
                if console.is_terminal and number % 3 == 0:
                    live.update(Group(_picture(daemon), _figures(daemon)), refresh=True)
                elif not console.is_terminal and number % (2 * FPS) == FPS + FPS // 2:
                    console.print(_figures(daemon))


def _plasma(seconds: float) -> bytes:
    y, x = np.mgrid[:SIDE, :SIDE] / SIDE
    ripple = np.hypot(x - 0.5 + 0.4 * np.sin(seconds / 2), y - 0.5 + 0.4 * np.cos(seconds / 3))
    phase = np.sin(5 * x + seconds) + np.sin(4 * y - seconds) + np.sin(12 * ripple - 2 * seconds)
    levels = (1 + np.sin(1.3 * phase[..., None] + np.array([0, 2.1, 4.2]))) / 2
    return bytes((255 * levels**1.5).astype(np.uint8))


def _picture(daemon: Daemon) -> Text:
    """The first chain as it was sent, two rows of LEDs to a line of half blocks."""
    leds = next((chain.picture() for chain in daemon.engine.renderer.chains.values()), b"")
    colors = leds.ljust(3 * SIDE * SIDE, b"\0").hex(" ", -3).split()
    text = Text()
    for row in range(0, SIDE * SIDE, 2 * SIDE):
        for led in range(row, row + SIDE):
            text.append("▀", f"#{colors[led]} on #{colors[led + SIDE]}")
        text.append("\n")
    return text


def _figures(daemon: Daemon) -> Text:
    chain = daemon.monitor.status()["chains"][0]
    rates = f"{chain['fps_in']:.1f} fps in, {chain['fps_out']:.1f} fps out"
    return Text(f"{chain['pixels']} pixels, {rates}. Ctrl-C stops.")
