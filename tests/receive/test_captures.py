from itertools import groupby

import pytest

from tests.support import captures
from tests.support.core import Core


@pytest.mark.parametrize("stall", [0, 0.05], ids=["on time", "in stalled batches"])
@pytest.mark.parametrize("name", captures.NAMES)
def test_a_capture_replays_to_the_frames_that_its_sender_was_given(name, stall):
    capture = captures.load(name)
    core = Core(capture.pixels, **capture.settings)
    began = core.now
    for seconds, protocol, _, packet in capture.packets:
        if began + seconds >= core.now + stall:
            core.wait(began + seconds - core.now)
        core.send(protocol, packet)
    core.wait(15)

    assert [frame for frame, _ in groupby(core.frames) if any(frame)] == capture.frames
    assert not any(drops.malformed for drops in core.intake.drops.values())
    assert not {"out_of_order", "unmapped", "internal_error"} & set(core.drops)
