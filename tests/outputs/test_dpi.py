import ctypes
import subprocess
from contextlib import closing
from itertools import groupby

import numpy as np
import pytest

from pixeld_config import Chip
from pixeld_config.models.outputs import DpiOutput
from pixeld_outputs import OutputError
from pixeld_outputs.dpi import DpiDriver, abi, kms
from tests.outputs.rigs.dpi import on_pin, running
from tests.support.boards import Tree
from tests.support.daemon import Daemon
from tests.support.display import dpi_config, make_display
from tests.support.needs import lacking, need_programs
from tests.support.rigs import make_wire, noise, play


def driver_for(*chains):
    """Each chain is (chip, leds, gpio)."""
    return DpiDriver([make_wire(chip, leds, DpiOutput(gpio=gpio)) for chip, leds, gpio in chains])


def show(folder, chains):
    """Send one frame. Gives what was sent to each pin, the display, and the first refresh with pulses."""
    driver = driver_for(*chains)
    frames = {wire.output.gpio: noise(wire.size, wire.output.gpio) for wire in driver.wires}
    with running(folder) as (display, refreshes), closing(driver):
        driver.open()
        driver.prepare(list(frames.values()))
        driver.send()
    return frames, display, next(pixels for _, pixels in refreshes if pixels.any())


def test_24_chains_of_1024_pixels_leave_in_one_refresh_at_over_31_fps(tmp_path):
    frames, display, pixels = show(tmp_path, [("sk6812", 1024, gpio) for gpio in range(4, 28)])
    for gpio, frame in frames.items():
        assert on_pin(display, pixels, gpio, "sk6812") == frame.tobytes()
    mode = display.registers
    assert mode["khz"] * 1000 / (mode["htotal"] * mode["vtotal"]) > 31.9


def test_each_chain_has_its_own_chip_and_length_and_the_other_pins_stay_low(tmp_path):
    chains = [("ws2814", 7, 27), ("sk6812b-12v", 200, 4), ("ws2812b", 1, 12), ("sk6812-rgbw", 151, 19)]
    frames, display, pixels = show(tmp_path, chains)
    for chip, _, gpio in chains:
        assert on_pin(display, pixels, gpio, chip) == frames[gpio].tobytes()
    assert np.bitwise_or.reduce(pixels, axis=None) == sum(1 << gpio - 4 for gpio in frames)


def test_the_daemon_shows_whole_frames_and_ends_on_black(tmp_path, loopback):
    tree = Tree(tmp_path, "pi4")
    with (
        make_display(tree).watching(100) as flips,
        Daemon(tmp_path, dpi_config(100), command=tree.pixeld) as daemon,
    ):
        for level in (0x81, 0x7E, 0xFF):
            daemon.show("ddp", bytes([level]) * 24 * 300, to=loopback)
            daemon.wait(lambda level=level: flips and flips[-1].level == level, "the frame")
        assert daemon.stop() == 0
    assert [level for level, _ in groupby(flip.level for flip in flips)] == [0, 0x81, 0x7E, 0xFF, 0]


@pytest.mark.parametrize("odd", [(0, 299), (23, slice(None))])
def test_the_tests_display_notices_a_picture_made_of_two_frames(tmp_path, odd):
    frames = np.full((24, 300), 5, np.uint8)
    frames[odd] = 6
    display = make_display(tree := Tree(tmp_path, "pi4"))
    driver = driver_for(*[("sk6812", 100, gpio) for gpio in range(4, 28)])
    with tree.attached(), display.plugged_in(), display.watching(100) as flips, closing(driver):
        driver.open()
        driver.prepare(list(frames))
        driver.send()
    assert flips[0].level is None


def test_a_chain_too_long_is_refused_with_a_length_that_fits():
    assert driver_for(("sk6812", 3403, 4)).frame_seconds < 0.103
    with pytest.raises(OutputError, match="at most 3403 LEDs"):
        driver_for(("sk6812", 3404, 4))


def test_a_chip_that_needs_a_longer_bit_is_sent_to_spi():
    with pytest.raises(OutputError, match=r"cannot meet the chip's timing.*spi"):
        driver_for((Chip(color_order="RGB", period_min=2.5, color_ma=1), 1, 4))


@pytest.mark.parametrize(
    ("board", "fix"), [("pi5", "dtoverlay=vc4-kms-dpi-generic"), ("orange", "spi driver")]
)
def test_with_no_dpi_output_it_says_what_to_do(tmp_path, board, fix):
    with Tree(tmp_path, board).attached(), pytest.raises(OutputError, match=f"no DPI output.*{fix}"):
        play(driver_for(("sk6812", 1, 4)), [])


def test_a_display_that_a_desktop_holds_is_reported(tmp_path):
    with running(tmp_path) as (display, _):
        display.master = False
        with pytest.raises(OutputError, match="Stop the program that has the display"):
            play(driver_for(("sk6812", 1, 4)), [])


def test_a_display_that_stops_refreshing_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(kms, "_FLIP_TIMEOUT_MS", 1)
    display = make_display(tree := Tree(tmp_path, "pi4"))
    with tree.attached(), display.plugged_in(), pytest.raises(OutputError, match="stopped refreshing"):
        play(driver_for(("sk6812", 1, 4)), [noise(3)] * 2)


REQUEST_NAMES = {
    abi.CardRes: "GETRESOURCES",
    abi.Crtc: "SETCRTC",
    abi.GetEncoder: "GETENCODER",
    abi.GetConnector: "GETCONNECTOR",
    abi.FbCmd: "ADDFB",
    abi.PageFlip: "PAGE_FLIP",
    abi.CreateDumb: "CREATE_DUMB",
    abi.MapDumb: "MAP_DUMB",
}


def test_every_structure_and_request_matches_the_kernels_headers(tmp_path):
    need_programs("cc")
    compiler = ["cc", "-fsyntax-only", "-I/usr/include/libdrm", "-I/usr/include/drm", "-xc", "-"]
    includes = "#include <stddef.h>\n#include <drm.h>\n"
    if subprocess.run(compiler, input=includes, text=True, cwd=tmp_path, check=False).returncode:
        lacking("needs the kernel's DRM headers (libdrm-dev)")
    facts = {f"DRM_IOCTL_MODE_{REQUEST_NAMES[kind]}": request for kind, request in abi.REQUESTS.items()}
    facts |= {"DRM_MODE_CONNECTOR_DPI": abi.CONNECTOR_DPI, "DRM_MODE_PAGE_FLIP_EVENT": abi.PAGE_FLIP_EVENT}
    for kind in (*abi.REQUESTS, abi.ModeInfo, abi.EventVblank):
        struct = f"struct {kind.__doc__.rstrip('.')}"
        facts[f"sizeof({struct})"] = ctypes.sizeof(kind)
        for name, _ in kind._fields_:
            member = f"base.{name}" if kind is abi.EventVblank and name in ("type", "length") else name
            facts[f"offsetof({struct}, {member})"] = getattr(kind, name).offset
            facts[f"sizeof((({struct} *)0)->{member})"] = getattr(kind, name).size
    checks = "".join(f'_Static_assert({fact} == {value}, "{fact}");\n' for fact, value in facts.items())
    result = subprocess.run(compiler, input=includes + checks, text=True, capture_output=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")
