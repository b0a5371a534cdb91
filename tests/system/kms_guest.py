"""The half of the KMS check that runs under qemu. After each step it waits for the host to look."""

from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import numpy as np

from pixeld_config.models.outputs import DpiOutput
from pixeld_outputs import OutputError
from pixeld_outputs.board import Board
from pixeld_outputs.dpi import DpiDriver
from tests.support.rigs import make_wire

GPIOS = range(4, 28)
CONNECTOR = Path("/sys/class/drm/card0-Virtual-1")
CONNECTOR_VIRTUAL = 15


def frames(seed, leds):
    return list(np.random.default_rng(seed).integers(0, 256, (len(GPIOS), leds * 3), np.uint8))


def make_driver(leds):
    return DpiDriver([make_wire("sk6812", leds, DpiOutput(gpio=gpio)) for gpio in GPIOS])


def step(name):
    print(f"\nstep {name}", flush=True)
    input()


def refusal():
    try:
        with closing(make_driver(10)) as driver:
            driver.open()
    except OutputError as error:
        return str(error)
    return "it opened"


def play(leds, seeds, afterwards):
    with closing(make_driver(leds)) as driver:
        driver.open()
        step("opened")
        assert "Stop the program that has the display" in refusal()
        step("a second owner is refused")
        for seed in seeds:
            driver.prepare(frames(seed, leds))
            driver.send()
            driver.send()  # waits for the flip before
            driver.prepare(frames(99, leds))  # must not show
            step(f"shown {seed} {leds}")
    Path("/dev/tty1").write_text("text on the console\n" * 5)
    step(afterwards)


def main():
    with patch.object(Board, "dpi_connector", return_value=CONNECTOR):
        assert "no DPI connector" in refusal()
        step("a card without DPI is refused")
        with patch("pixeld_outputs.dpi.abi.CONNECTOR_DPI", CONNECTOR_VIRTUAL):
            if (CONNECTOR / "status").read_text() == "disconnected\n":
                play(1024, range(4), "closed")
                play(300, [4], "closed")
            else:
                play(300, [5], "console")
    print("step done", flush=True)


if __name__ == "__main__":
    main()
