"""Render with gamma, the power limit and dither on, against a loop over rpi_ws281x's setPixelColor.

The loop only copies pixels into the library's buffer: it does none of the three. Paced, each side is called
once every 25 ms, so its caches are as cold as in service. The figures are CPU time.
"""

import atexit
import ctypes
import statistics
import time
from itertools import product

import _rpi_ws281x as ws
import numpy as np
from rpi_ws281x import Color, PixelStrip

from pixeld.frames.frame import Frame
from pixeld.render import Controls, Renderer
from pixeld_config import parse_config

from .figures import Figure
from .rig import RUNS

PERIOD = 0.025
PAUSES = {"back to back": 0, "paced": PERIOD}
FRAMES = 12
CASES = [(1, 1024, 8), (1, 24_576, 40), (24, 1024, None)]  # chains, pixels on each, and any ratio to reach


def pixeld_renderer(chains, pixels):
    """A function that does for one frame all that the writer asks of render."""
    chain = {"pixels": pixels, "gamma": 2.2, "dither": True, "supply": "all", "output": {"driver": "virtual"}}
    supply = {"name": "all", "amps": chains * pixels * 0.006}  # about half of what noise wants
    layout = parse_config({"supplies": [supply], "chains": [chain] * chains})
    # Chains this long are too slow to dither. Their wires are given out as fast, so that the work is done.
    renderer = Renderer(layout, {chain.name: 0.001 for chain in layout.chains})
    controls = Controls()

    def show(frame):
        for chain in renderer.chains.values():
            chain.render(frame, controls, frame.time)
        for chain in renderer.chains.values():
            chain.sent(frame.time + 0.001)
            assert chain.due < frame.time + PERIOD  # it is dithering
        assert renderer.supplies["all"].scale < 1

    return show


def pixel_loop(pixels):
    """The usual way to fill a strip from Python. The strip is never started, so no hardware is touched."""
    strip = PixelStrip(pixels, 18)
    strip._leds.disown()  # noqa: SLF001 - or the binding complains that it cannot free it
    atexit.unregister(strip._cleanup)  # noqa: SLF001 - it would stop a device that was never started
    channel = strip._channel  # noqa: SLF001
    leds = (ctypes.c_uint32 * pixels)()
    _lend(channel, leds)

    def show(frame):
        data = frame.levels.tobytes()
        for pixel in range(pixels):
            at = 3 * pixel
            strip.setPixelColor(pixel, Color(data[at], data[at + 1], data[at + 2]))
        assert leds[-1] == int.from_bytes(data[3 * pixels - 3 : 3 * pixels])

    return show


def _lend(channel, leds):
    """Point a channel at our buffer, in place of the one that starting it would allocate."""

    class Channel(ctypes.Structure):
        _fields_ = (("gpio_invert_count_type", ctypes.c_int * 4), ("leds", ctypes.c_void_p))

    Channel.from_address(int(channel)).leds = ctypes.addressof(leds)
    assert int(ws.ws2811_channel_t_leds_get(channel)) == ctypes.addressof(leds)


def cost(show, size, pause, random):
    """The median CPU seconds for a frame of noise."""
    live, costs = np.ones(size, bool), []
    for _ in range(FRAMES):
        time.sleep(pause)
        frame = Frame(random.integers(0, 256, size, np.uint8), live, time.monotonic(), range(size))
        start = time.thread_time()
        show(frame)
        costs.append(time.thread_time() - start)
    return statistics.median(costs)


def render():
    """CPU for a frame with gamma, the power limit and dither on, against a setPixelColor loop."""
    random = np.random.default_rng(0)
    for (chains, pixels, target), (way, pause) in product(CASES, PAUSES.items()):
        sides = pixeld_renderer(chains, pixels), pixel_loop(chains * pixels)
        size, case = 3 * chains * pixels, f"{chains} x {pixels} pixels, {way}"
        ours, theirs = np.array([[cost(show, size, pause, random) for show in sides] for _ in range(RUNS)]).T
        yield Figure(f"{case}: pixeld", list(ours * 1e6), "us")
        yield Figure(f"{case}: loop / pixeld", list(theirs / ours), "x", least=target)
