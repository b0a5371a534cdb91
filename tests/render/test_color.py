import math
from itertools import pairwise

import numpy as np
import pytest

from pixeld.render import Controls, can_dither
from tests.render.rig import Rig

RAMP = np.arange(256).repeat(3)


@pytest.mark.parametrize(("brightness", "gamma"), [(1, 2.2), (0.3, 1), (0.5, 1), (0.35, 2.8), (0.05, 0.45)])
def test_every_level_follows_the_formula_of_xlights(brightness, gamma):
    wire = Rig({"pixels": 256, "brightness": brightness, "gamma": gamma}).send(RAMP).show()
    assert wire[::3] == [int(round(255 * brightness * (x / 255) ** gamma, 9) + 0.5) for x in range(256)]


def test_every_brightness_multiplies_and_is_rounded_once():
    chain = {"brightness": 0.9, "segments": [{"pixels": 1, "brightness": 0.7}]}
    rig = Rig(chain, master={"brightness": 0.8, "dimmer": 4}).send([255, 100, 3, 204])
    rig.controls = Controls(brightness=0.5)
    assert rig.show() == [20, 51, 1]  # 0.9 x 0.7 x 0.8 x 204/255 x 0.5 = 0.2016


def test_the_dimmer_is_at_full_until_first_driven_and_then_holds():
    rig = Rig({"pixels": 1}, master={"dimmer": 20}).send([200] * 3)
    assert (rig.show(), rig.renderer.dimmer) == ([200] * 3, 1)
    assert (rig.send([51], start=20).show(), rig.renderer.dimmer) == ([40] * 3, 0.2)
    rig.lose_sender()
    rig.reload({"pixels": 1}, master={"dimmer": 20})
    assert rig.show() == [40] * 3
    rig.reload({"pixels": 1}, master={"dimmer": 21})
    assert rig.show() == [200] * 3


@pytest.mark.parametrize(
    ("rule", "rgbw"),
    [
        ("off", [200, 120, 50, 0]),
        ("add", [200, 120, 50, 50]),
        ("replace", [150, 70, 0, 50]),
        ("max", [200, 120, 50, 200]),
    ],
)
def test_white_is_derived_from_three_channels(rule, rgbw):
    rig = Rig({"chip": "sk6812-rgbw", "pixels": 2, "white": rule, "color_order": "RGBW"})
    assert rig.send([200, 120, 50] * 2).show() == rgbw * 2


def test_replacing_with_white_keeps_the_light_under_gamma():
    rig = Rig({"chip": "sk6812-rgbw", "pixels": 1, "white": "replace", "gamma": 2, "color_order": "RGBW"})
    assert rig.send([255, 153, 102]).show() == [255 - 41, 92 - 41, 0, 41]


def test_rendering_leaves_the_frame_and_earlier_results_alone():
    rig = Rig({"chip": "sk6812-rgbw", "white": "replace", "pixels": 1}).send([9, 8, 7])
    first = rig["a"].render(rig.frame, rig.controls, rig.now)
    assert rig.show() == [1, 2, 0, 7]
    rig.send([1, 1, 1]).show()
    assert first.tolist() == [1, 2, 0, 7]


def test_a_dithered_dim_ramp_averages_to_its_16_bit_value_with_many_more_levels():
    chain = {"pixels": 64, "gamma": 2.2}
    plain = Rig(chain).send(RAMP[:192]).show()
    rig = Rig(chain | {"dither": True}).send(RAMP[:192])
    frames = np.array([rig.show(after=0.005) for _ in range(256)])
    sixteen_bits = np.array([round(255 * 256 * (x / 255) ** 2.2) for x in RAMP[:192]])
    assert frames.sum(axis=0).tolist() == sixteen_bits.tolist()
    assert np.ptp(frames, axis=0).max() == 1
    assert len(set(frames.mean(axis=0))) >= 4 * len(set(plain))


def test_a_dithered_wash_does_not_blink_as_one():
    rig = Rig({"pixels": 100, "brightness": 0.25, "dither": True}).send([1] * 300)
    assert all(abs(sum(rig.show(after=0.005)) - 75) <= 4 for _ in range(20))


def test_dither_asks_for_frames_only_while_a_byte_is_between_steps():
    rig = Rig({"pixels": 2, "gamma": 2.2, "dither": True})
    for levels, moving in [
        ([0, 255] * 3, False),
        ([0] * 5 + [9], True),
        ([9] + [0] * 5, True),
        ([255] * 6, False),
    ]:
        rig.send(levels).show(after=1)
        assert rig["a"].due == (pytest.approx(rig.now + 0.005) if moving else math.inf)
    assert rig.show() == [255] * 6


def test_a_chain_slower_than_100_hz_is_not_dithered():
    assert can_dither(0.01)
    assert not can_dither(0.0101)
    rig = Rig({"pixels": 1, "brightness": 0.1, "dither": True}, wire_seconds=0.02).send([14] * 3)
    assert [rig.show(after=0.02) for _ in range(4)] == [[1] * 3] * 4
    assert (rig["a"].dithering, rig["a"].due) == (False, math.inf)


def test_interpolation_crosses_to_a_frame_in_one_frame_time_and_then_rests():
    rig = Rig({"pixels": 1, "interpolate": True})
    assert rig.send([100] * 3).show() == [100] * 3
    rig.now += 0.04
    rig.send([200] * 3)
    assert [wire[0] for _, _, wire in rig.run(0.45)][:5] == [100, 125, 150, 175, 200]
    assert rig["a"].due == math.inf


def test_a_frame_after_a_pause_is_not_interpolated():
    rig = Rig({"pixels": 1, "interpolate": True})
    rig.send([100] * 3).show()
    rig.now += 1
    assert rig.send([200] * 3).show() == [200] * 3


def test_blackout_does_not_wait_for_interpolation():
    rig = Rig({"pixels": 1, "interpolate": True})
    rig.send([100] * 3).show()
    rig.controls = Controls(blackout=True)
    assert (rig.show(after=0.025), rig["a"].showing) == ([0] * 3, "blackout")


def test_frames_for_other_chains_do_not_set_the_pace():
    rig = Rig({"pixels": 1, "interpolate": True}, {"pixels": 1})
    rig.send([0] * 3).show()
    rig.now += 0.09
    rig.send([7] * 3, start=4).show()
    rig.now += 0.01
    rig.send([200] * 3).show()
    assert rig.show(after=0.05) == [100] * 3


@pytest.mark.parametrize(("interpolate", "steps"), [(False, {4, 8}), (True, {5})])
def test_interpolation_removes_the_judder_of_40_fps_on_a_32_fps_chain(interpolate, steps):
    rig, shown = Rig({"pixels": 1, "interpolate": interpolate}, wire_seconds=1 / 32), []
    for tick in range(40):
        time = 0.003 + tick / 32
        newest = int(time * 40)
        rig.now = newest / 40
        rig.send([4 * newest] * 3)
        rig.now = time
        shown.append(rig.show()[0])
    assert {after - before for before, after in pairwise(shown[2:])} == steps


@pytest.mark.parametrize("brightness", [-0.1, 1.5, math.nan])
def test_a_live_brightness_outside_0_to_1_is_refused(brightness):
    with pytest.raises(ValueError, match="Use 0 to 1"):
        Controls(brightness=brightness)
