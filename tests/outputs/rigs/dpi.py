from contextlib import contextmanager

import numpy as np

from pixeld_config.models.outputs import DpiOutput
from pixeld_outputs.dpi import DpiDriver
from tests.support.boards import Tree
from tests.support.display import make_display
from tests.support.rigs import Rig, Shown, make_wire
from tests.support.waveform import decode


def on_pin(display, pixels, gpio, chip):
    """The bytes that a chain takes from one refresh, with the blanking of the mode that was set."""
    mode = display.registers
    blanking = (0, mode["vtotal"] - mode["lines"]), (0, mode["htotal"] - mode["width"])
    levels = np.pad((pixels >> gpio - 4 & 1).astype(np.uint8), blanking).ravel()
    return decode(levels, 1e-3 / mode["khz"], chip) if levels.any() else b""


@contextmanager
def running(folder):
    """A Pi 4 with a display. Gives the display, and a list of each refresh's start and pixels."""
    display, refreshes = make_display(tree := Tree(folder, "pi4")), []
    with tree.attached(), display.plugged_in(), display.scanning(lambda *seen: refreshes.append(seen[:2])):
        yield display, refreshes
    assert not display.cut_short


@contextmanager
def scanned(folder, chip, leds):
    with running(folder) as (display, refreshes):
        yield Rig(
            DpiDriver([make_wire(chip, leds, DpiOutput(gpio=13))]),
            lambda: [Shown(start, on_pin(display, pixels, 13, chip)) for start, pixels in refreshes],
            repeats=True,
        )


RIGS = {"dpi": scanned}
