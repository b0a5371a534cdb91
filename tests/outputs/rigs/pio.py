"""A model of the kernel's ws2812-pio-rp1 driver, behind `os.pwrite`."""

import errno
import os
import time
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from pixeld_config.models.outputs import PioOutput
from pixeld_outputs.pio import PioDriver
from tests.support.boards import NEW_KERNEL, Tree
from tests.support.rigs import Rig, Shown, make_wire
from tests.support.waveform import decode

GAMMA = [int(255 * (level / 255) ** (1 / 0.45)) for level in range(256)]


class Kernel:
    def __init__(self, can_bypass, num_leds, brightness=255, rgbw=False, **_):
        self.can_bypass, self.leds, self.brightness, self.rgbw = can_bypass, num_leds, brightness, rgbw
        self.frames = []  # (start, wire bytes)

    def pwrite(self, _fd, data, offset):
        data = bytes(data)
        assert offset == 0
        if len(data) == 1:
            self.brightness = data[0]
            return 1
        if len(data) > self.leds * 4:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
        assert len(data) == self.leds * 4, "a short frame is held back for 50 ms"
        if self.brightness or not self.can_bypass:
            data = [GAMMA[level * self.brightness // 255] for level in data]
        pixels = zip(data[1::4], data[0::4], data[2::4], data[3::4], strict=True)
        self.frames.append((time.monotonic(), b"".join(bytes(p if self.rgbw else p[:3]) for p in pixels)))
        return self.leds * 4


@contextmanager
def pi5(folder, release=NEW_KERNEL, **overlay):
    """A Pi 5 with one overlay loaded. Gives the tree and the kernel."""
    tree, kernel = Tree(folder, "pi5"), Kernel(release == NEW_KERNEL, **overlay)
    tree.write("/proc/sys/kernel/osrelease", release)
    tree.add_pio(**overlay)
    with tree.attached(), patch("os.pwrite", kernel.pwrite):
        yield tree, kernel


def pulses(data):
    """The PIO program: three cycles high, four of the bit, three low, at 8 MHz; then 300 us of rest."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return [level for bit in bits for level in [1] * 3 + [bit] * 4 + [0] * 3] + [0] * 2400, 125e-9


@contextmanager
def modelled(folder, chip, leds):
    with pi5(folder, gpio=18, num_leds=leds, brightness=0) as (_, kernel):
        yield Rig(
            PioDriver([make_wire(chip, leds, PioOutput())]),
            lambda: [Shown(start, decode(*pulses(data), chip)) for start, data in kernel.frames],
        )


RIGS = {"pio": modelled}
