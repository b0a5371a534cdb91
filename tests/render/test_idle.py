import math

import pytest

from pixeld.render import Controls
from tests.render.rig import Rig

FADE = {"mode": "fade", "after": 5, "fade": 2, "color": "#0000ff"}


def abandoned(idle, **top):
    """A chain that has been showing red, at the moment when its sender is lost."""
    rig = Rig({"pixels": 1, "color_order": "RGB", "idle": idle}, **top).send([200, 0, 0])
    rig.show()
    assert (rig["a"].showing, rig["a"].due) == ("live", math.inf)
    rig.lose_sender()
    rig.show()
    return rig


@pytest.mark.parametrize(
    ("idle", "later", "showing"),
    [({}, [200, 0, 0], "held"), ({"mode": "black"}, [0, 0, 0], "idle"), (FADE, [0, 0, 255], "idle")],
)
def test_a_short_dropout_changes_nothing_and_a_long_one_does_as_chosen(idle, later, showing):
    rig = abandoned(idle)
    assert (rig.show(after=2), rig["a"].showing) == ([200, 0, 0], "held")
    assert (rig.show(after=58), rig["a"].showing, rig["a"].due) == (later, showing, math.inf)


def test_the_fade_starts_on_time_and_is_even():
    rig = abandoned(FADE)
    lost = rig.now
    assert rig["a"].due == lost + 5
    frames = [(time - lost, wire) for time, _, wire in rig.run(8) if 5 <= time - lost <= 7]
    assert len(frames) in range(79, 83)
    for time, wire in frames:
        assert wire == pytest.approx([100 * (7 - time), 0, 127.5 * (time - 5)], abs=0.51)


def test_a_fade_of_no_length_is_a_cut():
    assert abandoned(FADE | {"fade": 0}).show(after=5) == [0, 0, 255]


def test_live_data_takes_over_at_once_unscaled_by_the_idle_brightness():
    rig = abandoned(FADE | {"color": "#ffffff", "brightness": 0.01})
    assert rig.show(after=60) == [3, 3, 3]
    assert (rig.send([255] * 3).show(), rig["a"].showing) == ([255] * 3, "live")


def test_the_delay_starts_again_after_each_loss():
    rig = abandoned({"mode": "black"})
    rig.now += 4
    rig.send([9, 9, 9]).show()
    rig.lose_sender()
    rig.show()
    assert rig.show(after=4) == [9, 9, 9]


def test_before_any_data_the_delay_counts_from_the_first_render():
    rig = Rig({"segments": [{"pixels": 1, "nulls_before": 1}], "idle": FADE})
    assert (rig.show(), rig["a"].showing, rig["a"].due) == ([0] * 6, "nothing", rig.now + 5)
    assert (rig.show(after=7), rig["a"].showing) == ([0, 0, 0, 0, 0, 255], "idle")


def test_only_the_chains_own_channels_keep_it_live():
    chain = {"segments": [{"pixels": 1}, {"start": 10, "pixels": 1}], "idle": {"mode": "black", "after": 0}}
    rig = Rig(chain, master={"dimmer": 5}).send([255] * 6, start=4)
    rig.show()
    assert rig["a"].showing == "idle"
    rig.send([1], start=12).show()
    assert rig["a"].showing == "live"


def test_a_dimmer_left_at_zero_does_not_hide_the_idle_look_but_the_slider_dims_it():
    rig = abandoned(FADE, master={"dimmer": 4})
    rig.send([0], start=4).show()
    rig.lose_sender()
    rig.controls = Controls(brightness=0.2)
    assert rig.show(after=60) == [0, 0, 51]


@pytest.mark.parametrize("rule", ["channel", "off", "replace"])
def test_the_idle_colour_may_light_the_white_led(rule):
    idle = FADE | {"after": 0, "fade": 0, "color": "#10000080"}
    assert Rig({"chip": "sk6812-rgbw", "pixels": 1, "white": rule, "idle": idle}).show() == [0, 16, 0, 128]


def test_a_fade_carries_on_through_a_reload():
    rig = abandoned(FADE)
    before = rig.show(after=6)
    rig.reload({"pixels": 1, "color_order": "RGB", "idle": FADE}, {"pixels": 1})
    assert (rig["a"].showing, list(rig["a"].picture())) == ("idle", before)
    assert rig.show() == before == [100, 0, 128]
