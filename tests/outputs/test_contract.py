"""What every driver promises, run over every rig."""

import time
from contextlib import closing
from importlib import import_module
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import pytest

from tests.support.rigs import noise, play
from tests.support.waveform import CORE_CHIPS, WINDOWS, decode

LEDS = 86  # enough for every byte value
RIGS = {
    name: make
    for path in sorted(Path(__file__).with_name("rigs").glob("*.py"))
    for name, make in import_module(f"tests.outputs.rigs.{path.stem}").RIGS.items()
}


@pytest.fixture
def chip():
    return "sk6812"


@pytest.fixture(params=RIGS)
def rig(request, tmp_path, chip):
    with RIGS[request.param](tmp_path, chip, LEDS) as made, closing(made.driver):
        yield made


def frame(seed):
    return noise(LEDS * 3, seed)


def assert_shown(rig, frames):
    shown, sent = [each.data for each in rig.shown()], [each.tobytes() for each in frames]
    if rig.repeats:
        shown, sent = ([data for data, _ in groupby(filter(any, series))] for series in (shown, sent))
    assert shown == sent


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_frames_sent_flat_out_arrive_whole_in_order_and_latched(rig, chip):
    frames = [frame(1), np.full(LEDS * 3, 255, np.uint8), frame(2), np.zeros(LEDS * 3, np.uint8), frame(3)]
    play(rig.driver, frames)
    assert_shown(rig, frames)
    least = (LEDS * 24 * 1.2 + WINDOWS[chip].reset) * 1e-6
    assert all(after.start - before.start >= least for before, after in pairwise(rig.shown()))


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_the_waveform_is_inside_the_window_and_needs_no_open_device(rig, chip):
    levels, symbol_seconds = rig.driver.waveform(0, frame(1))
    assert levels.dtype == np.uint8
    assert decode(levels, symbol_seconds, chip) == frame(1).tobytes()


def test_send_starts_the_last_frame_prepared_as_it_was_and_can_repeat_it(rig):
    pixels = frame(2)
    rig.driver.open()
    rig.driver.prepare([frame(1)])
    rig.driver.prepare([pixels])
    pixels[:] = 0
    rig.driver.send()
    rig.driver.send()
    rig.driver.close()
    assert_shown(rig, [frame(2), frame(2)])


def test_send_moves_free_at_on_by_at_least_the_time_on_the_wire(rig):
    wire_seconds = LEDS * 24 * 1.2e-6
    assert rig.driver.frame_seconds > wire_seconds
    rig.driver.open()
    rig.driver.prepare([frame(1)])
    before = time.monotonic()
    rig.driver.send()
    assert rig.driver.free_at > before + wire_seconds


def test_close_is_safe_at_any_time_and_the_device_opens_again(rig):
    rig.driver.close()
    play(rig.driver, [frame(1)])
    rig.driver.close()
    play(rig.driver, [frame(2)])
    assert_shown(rig, [frame(1), frame(2)])
