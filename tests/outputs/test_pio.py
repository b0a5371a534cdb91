from itertools import pairwise

import numpy as np
import pytest

from pixeld_config.models.outputs import PioOutput
from pixeld_outputs import OutputError
from pixeld_outputs.board import detect_board
from pixeld_outputs.pio import PioDriver, kernel_can_bypass_gamma
from tests.outputs.rigs.pio import pi5
from tests.support.boards import NEW_KERNEL, OLD_KERNEL, Tree
from tests.support.rigs import make_wire, noise, play


def driver_for(leds, chip="sk6812", **output):
    return PioDriver([make_wire(chip, leds, PioOutput(**output))])


def test_1024_pixels_are_exact_and_paced_a_millisecond_beyond_the_wire_at_over_31_fps(tmp_path):
    driver, frames = driver_for(1024), [noise(3072, seed) for seed in range(3)]
    with pi5(tmp_path, num_leds=1024, brightness=0) as (_, kernel):
        play(driver, frames)
    assert [data for _, data in kernel.frames] == [frame.tobytes() for frame in frames]
    assert all(after - before >= 0.03172 for (before, _), (after, _) in pairwise(kernel.frames))
    assert driver.frame_seconds < 1 / 31.5
    assert not driver.notes


@pytest.mark.parametrize(
    ("release", "brightness", "fix"),
    [
        (OLD_KERNEL, 255, "need kernel 6.12.56"),
        (OLD_KERNEL, 0, "take `brightness=0` off"),
        (NEW_KERNEL, 255, "`dtoverlay=ws2812-pio,gpio=4,num_leds=86,brightness=0,dev_name=leds0`"),
        (NEW_KERNEL, 40, "brightness=0"),
    ],
)
def test_a_gamma_that_cannot_be_bypassed_is_undone_and_never_silently(tmp_path, release, brightness, fix):
    driver, frame = driver_for(86), noise(258)
    with pi5(tmp_path, release, num_leds=86, brightness=brightness) as (_, kernel):
        play(driver, [frame])
    error = np.frombuffer(kernel.frames[0][1], np.uint8) - frame.astype(int)
    assert abs(error).max() == 1
    assert not error[(frame < 75) | (frame == 255)].any()
    ((message, advice),) = driver.notes
    assert "gamma" in message
    assert fix in advice


@pytest.mark.parametrize(
    ("release", "can"),
    [
        ("6.6.74+rpt-rpi-2712", False),
        ("6.12.55-v8-16k+", False),
        ("6.12.56-v8-16k+", True),
        ("6.14.0-1005-raspi", False),
        ("6.18.4+rpt-rpi-2712", True),
        ("", False),
    ],
)
def test_only_a_kernel_known_to_have_the_bypass_is_given_brightness_0(tmp_path, release, can):
    Tree(tmp_path, "pi5").write("/proc/sys/kernel/osrelease", release)
    assert kernel_can_bypass_gamma(detect_board(tmp_path)) == can


@pytest.mark.parametrize(
    ("chip", "size", "overlay", "sent"),
    [
        ("sk6812-rgbw", 40, {"num_leds": 10, "rgbw": True}, 40),
        ("sk6812", 30, {"num_leds": 60}, 180),
        ("sk6812", 30, {"num_leds": 10, "rgbw": True}, 40),
        ("sk6812-rgbw", 40, {"num_leds": 14}, 42),
    ],
)
def test_any_device_with_room_carries_the_bytes_in_order_and_sets_the_pace(
    tmp_path, chip, size, overlay, sent
):
    driver = driver_for(10, chip)
    with pi5(tmp_path, brightness=0, **overlay) as (_, kernel):
        play(driver, [noise(size)])
    assert kernel.frames[0][1] == noise(size).tobytes().ljust(sent, b"\0")
    assert driver.frame_seconds == pytest.approx(sent * 10e-6 + 1e-3)


def test_four_numbered_devices_that_are_alike_are_all_exact(tmp_path):
    with pi5(tmp_path, gpio=4, num_leds=20, brightness=0) as (tree, kernel):
        for gpio in (5, 6, 7):
            tree.add_pio(gpio, num_leds=20, brightness=0)
        for number in range(4):
            play(driver_for(10, device=f"/dev/leds{number}"), [noise(30, number)])
    assert [data[:30] for _, data in kernel.frames] == [noise(30, number).tobytes() for number in range(4)]


@pytest.mark.parametrize(("others", "pin"), [([], r"gpio=13"), ([5], r"gpio=18")])
def test_a_device_too_short_is_refused_with_the_line_for_it(tmp_path, others, pin):
    with pi5(tmp_path, gpio=13, num_leds=60) as (tree, _):
        for gpio in others:
            tree.add_pio(gpio, num_leds=70)
        with pytest.raises(OutputError, match=rf"fewer LEDs.*{pin},num_leds=61,rgbw") as refusal:
            play(driver_for(61, "sk6812-rgbw"), [noise(244)])
    assert ("own GPIO in place of 18" in refusal.value.fix) == bool(others)


@pytest.mark.parametrize(("board", "fix"), [("pi5", "dtoverlay=ws2812-pio"), ("pi4", "needs a Pi 5.*Pi 4")])
def test_a_missing_device_says_what_to_do(tmp_path, board, fix):
    with Tree(tmp_path, board).attached(), pytest.raises(OutputError, match=f"/dev/leds0.*{fix}"):
        play(driver_for(1), [])


def test_a_file_that_is_no_device_is_left_alone(tmp_path):
    (path := tmp_path / "notes").write_text("mine")
    with pytest.raises(OutputError, match="no LED device"):
        play(driver_for(1, device=path), [noise(3)])
    assert path.read_text() == "mine"


@pytest.mark.parametrize("chip", ["ws2812b-v5", "ws2814"])
def test_a_chip_that_the_fixed_pulses_miss_is_sent_to_another_driver(chip):
    with pytest.raises(OutputError, match=r"outside the chip's window for T1L.*spi driver"):
        driver_for(1, chip)
