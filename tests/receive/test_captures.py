"""Real senders' packets, replayed on a fake clock."""

from itertools import groupby
from math import ceil

import pytest

from pixeld.protocols.packets import Origin
from tests.support import captures
from tests.support.core import Core


def distinct(frames):
    return [frame for frame, _ in groupby(frames) if any(frame)]


@pytest.mark.parametrize("name", captures.NAMES)
def test_a_capture_replays_to_the_frames_that_its_sender_was_given(name):
    capture = captures.load(name)
    core = Core(capture.pixels, **capture.settings)
    began = core.now
    for seconds, protocol, _, packet in capture.packets:
        core.wait(began + seconds - core.now)
        core.send(protocol, packet)
    core.wait(15)

    assert distinct(core.frames) == capture.frames
    assert not any(drops.malformed for drops in core.intake.drops.values())
    assert not {"out_of_order", "unmapped", "internal_error"} & set(core.drops)


@pytest.mark.parametrize("name", captures.NAMES)
def test_a_starved_receiver_that_sees_no_gaps_finds_the_same_frames(name):
    capture = captures.load(name)
    core = Core(capture.pixels, **capture.settings)
    began, stall = core.now, 0.05
    for turn, packets in groupby(capture.packets, lambda packet: ceil(packet[0] / stall + 1e-6)):
        core.now = began + turn * stall
        for _, protocol, _, packet in packets:
            core.intake.receive(protocol, [packet], Origin("10.0.0.1"), core.now)
        core.intake.mixer.poll(core.now)
    core.wait(15)

    assert distinct(core.frames) == capture.frames
