"""The bit pattern follows the chip's window, and a driver that cannot meet it says so."""

import numpy as np
import pytest

from pixeld_config import Chip, ConfigError, parse_config
from pixeld_config.models.chips import builtin_chips
from pixeld_config.models.outputs import DpiOutput, SpiOutput, VirtualOutput, Ws281xOutput
from pixeld_outputs.devices import check_devices
from pixeld_outputs.dpi import DpiDriver
from pixeld_outputs.driver import OutputError
from pixeld_outputs.spi import SpiDriver
from pixeld_outputs.virtual import VirtualDriver
from pixeld_outputs.ws281x import Ws281xDriver
from tests.support.rigs import make_wire, noise, play
from tests.support.waveform import WINDOWS, Window, decode

ONE_WIRE = [name for name, chip in builtin_chips().items() if chip.protocol == "one-wire"]
DRIVERS = {"virtual": VirtualDriver, "ws281x": Ws281xDriver, "spi": SpiDriver, "dpi": DpiDriver}
OUTPUTS = {"virtual": VirtualOutput(), "ws281x": Ws281xOutput(), "spi": SpiOutput(), "dpi": DpiOutput(gpio=4)}
# A WS2811 in its 400 kHz mode.
SLOW = Chip(color_order="RGB", t0h=(0.35, 0.65), t1h=(1.05, 1.35), t0l_min=1.85, t1l_min=1.15, color_ma=18)
SLOW_WINDOW = Window((0.35, 0.65), (1.05, 1.35), t0l=1.85, t1l=1.15, period=2.2, longest_low=20, reset=300)


def make(driver, chip, leds=4):
    return DRIVERS[driver]([make_wire(chip, leds, OUTPUTS[driver])])


@pytest.mark.parametrize("board", ["pi3", "pi4"])
@pytest.mark.parametrize(("name", "gpio"), [("ws281x", 18), ("spi", 10)])
def test_every_chip_is_inside_its_window_on_the_pin(pi, name, gpio):
    for chip, window in [*((chip, WINDOWS[chip]) for chip in ONE_WIRE), (SLOW, SLOW_WINDOW)]:
        driver = make(name, chip)
        play(driver, [frame := noise(driver.wires[0].size)])
        transfer = pi.transfers()[-1]
        assert decode(transfer.levels(gpio), transfer.symbol_seconds, window) == frame.tobytes()


@pytest.mark.parametrize("chip", ONE_WIRE)
@pytest.mark.parametrize("name", DRIVERS)
def test_every_built_in_chip_keeps_800_kbps_and_has_a_waveform(name, chip):
    driver = make(name, chip, 1024)
    frame = noise(driver.wires[0].size)
    assert decode(*driver.waveform(0, frame), chip) == frame.tobytes()
    assert driver.frame_seconds == pytest.approx(frame.size * 8 / 800e3, rel=0.02)


def test_a_slow_chip_takes_longer_on_virtual_too():
    assert make("virtual", SLOW, 100).frame_seconds == pytest.approx(2400 * 2.2e-6 + 300e-6)


@pytest.mark.parametrize("name", ["ws281x", "spi"])
def test_a_window_between_a_drivers_steps_is_a_mistake_in_the_config(name):
    config = {
        "chips": {"fussy": {"like": "sk6812", "t0h": [0.4, 0.5]}},
        "chains": [{"chip": "fussy", "pixels": 1, "output": {"driver": name}}],
    }
    with pytest.raises(
        ConfigError, match=rf"chains\[0\]\.output.*{name} driver's.*cannot meet.*0\.4 to 0\.5"
    ):
        parse_config(config, check_devices)


@pytest.mark.parametrize("output", [Ws281xOutput(), Ws281xOutput(encoding="packed")])
def test_a_clocked_chip_is_sent_to_the_spi_driver(output):
    with pytest.raises(OutputError, match=r"clocked chip.*spi driver"):
        Ws281xDriver([make_wire("apa102", 1, output)])


@pytest.mark.parametrize("name", ["virtual", "spi"])
def test_a_clocked_chip_has_no_waveform(name):
    with pytest.raises(OutputError, match="clocked chip"):
        make(name, "ws2801").waveform(0, noise(12))


def pulses(*runs_ns):
    return np.repeat(np.arange(1, len(runs_ns) + 1) % 2, runs_ns), 1e-9


def test_the_tests_decoder_reads_pulses_written_by_hand():
    assert decode(*pulses(900, 350, *[300, 950] * 6, 900, 81_000), "sk6812") == b"\x81"


@pytest.mark.parametrize(
    ("first", "last_low", "fault"),
    [
        ((417, 833), 81_000, "T0H"),
        ((1050, 300), 81_000, "T1H"),
        ((400, 790), 81_000, "T0L"),
        ((1000, 190), 81_000, "T1L"),
        ((300, 850), 81_000, "period"),
        ((300, 21_000), 81_000, "a low inside"),
        ((300, 950), 79_000, "the reset"),
    ],
)
def test_the_tests_decoder_refuses_each_pulse_outside_the_window(first, last_low, fault):
    levels = pulses(*first, *[300, 950] * 6, 300, last_low)
    with pytest.raises(AssertionError, match=fault):
        decode(*levels, "sk6812")
