"""A rig is a driver on the nearest thing to its device, for the contract test.

Each module in tests/outputs/rigs/ has `RIGS = {name: make}`. `make(folder, chip, leds)` is a context
manager: given an empty folder, a chip's name and a length, it sets the device up and gives a Rig.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pixeld_config.models.chips import builtin_chips
from pixeld_outputs.driver import Driver, Wire


class Shown(NamedTuple):
    start: float  # time.monotonic() at the frame's first bit
    data: bytes  # what the chain took from it, through `waveform.decode` wherever there are pulses


@dataclass
class Rig:
    driver: Driver  # not yet open, with one wire
    shown: Callable[[], list[Shown]]  # every frame so far; asked only while the driver is closed
    repeats: bool = False  # the device may show black at first, and a frame again, unasked


def make_wire(chip, leds, output, name="test"):
    """`chip` is a built-in chip's name, or a Chip."""
    return Wire(name, builtin_chips()[chip] if isinstance(chip, str) else chip, leds, output)


def noise(size, seed=0):
    """A frame in which, from 256 bytes on, every value occurs."""
    return np.random.default_rng(seed).permutation((np.arange(size) * 77 + seed).astype(np.uint8))


def play(driver, frames):
    """Open a driver of one wire, send it frames flat out, and close it."""
    with closing(driver):
        driver.open()
        for frame in frames:
            driver.prepare([frame])
            driver.send()
