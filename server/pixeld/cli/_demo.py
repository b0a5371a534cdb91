"""The show that `pixeld demo` puts on."""

import asyncio
import socket
from contextlib import nullcontext, suppress

import click
import numpy as np
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from pixeld import service
from pixeld.daemon import Daemon
from pixeld.net.transmit import Target, pace, transmitter
from pixeld.protocols import ddp
from pixeld.store import Store
from pixeld.web.address import Address
from pixeld.web.tokens import new_token
from pixeld_config.models.config import Web

SIDE, FPS = 32, 30
LOOPBACK = "127.0.0.1"
CONFIG = """\
name = "demo"

[input]
bind = "{bind}"

[web]
port = {port}

[[chains]]
name = "matrix"
output = {{ driver = "virtual" }}

[[chains.segments]]
name = "panel"
matrix = {{ width = {side}, height = {side} }}
"""


async def demo(seconds: float | None) -> None:
    address, token = Address(LOOPBACK, _free_port()), new_token()
    store = Store(None, CONFIG.format(side=SIDE, **address._asdict()))
    async with service.running(store, store.check(store.text), token) as daemon:
        click.echo(f"The web page is at {address.urls(token)[0]}")
        console = Console()
        target = Target("ddp", LOOPBACK, ddp.PORT, first=1)
        screen = Live(console=console, auto_refresh=False)
        with transmitter(target) as send, screen if console.is_terminal else nullcontext():
            for number, wait in pace(FPS, seconds):
                await asyncio.sleep(wait)
                send(_plasma(number / FPS))
                if console.is_terminal and number % 3 == 0:
                    screen.update(Group(_picture(daemon), _figures(daemon)), refresh=True)
                elif not console.is_terminal and number % (2 * FPS) == FPS + FPS // 2:
                    console.print(_figures(daemon))


def _free_port() -> int:
    """The usual one, unless another program has it."""
    with suppress(OSError), socket.create_server((LOOPBACK, Web().port)):
        return Web().port
    with socket.create_server((LOOPBACK, 0)) as spare:
        return int(spare.getsockname()[1])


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
