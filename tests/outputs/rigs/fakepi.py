from contextlib import contextmanager
from functools import partial

from pixeld_config.models.outputs import SpiOutput, Ws281xOutput
from pixeld_outputs.spi import SpiDriver
from pixeld_outputs.ws281x import Ws281xDriver
from tests.support.fakepi import FakePi
from tests.support.needs import need_programs
from tests.support.rigs import Rig, Shown, make_wire
from tests.support.waveform import decode


@contextmanager
def on_fake_pi(board, gpio, folder, chip, leds):
    need_programs("cc")
    kind, output = (SpiDriver, SpiOutput()) if gpio == 10 else (Ws281xDriver, Ws281xOutput(gpio=gpio))
    with FakePi(folder, board).attached() as pi:

        def shown():
            return [Shown(t.start, decode(t.levels(gpio), t.symbol_seconds, chip)) for t in pi.transfers()]

        yield Rig(kind([make_wire(chip, leds, output)]), shown)


RIGS = {
    "ws281x-pwm0-pi3": partial(on_fake_pi, "pi3", 18),
    "ws281x-pwm1-pi4": partial(on_fake_pi, "pi4", 13),
    "ws281x-pcm-pi3": partial(on_fake_pi, "pi3", 21),
    "ws281x-pcm-pi4": partial(on_fake_pi, "pi4", 21),
    "spi-pi3": partial(on_fake_pi, "pi3", 10),
    "spi-pi4": partial(on_fake_pi, "pi4", 10),
    "spi-pi5": partial(on_fake_pi, "pi5", 10),
}
