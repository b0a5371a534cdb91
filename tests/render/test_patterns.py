import math

import numpy as np
import pytest

from pixeld.render import PATTERNS, Controls, Pattern, pattern_pixels
from tests.render.rig import Rig

R, G, B, W, DARK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3, [0] * 3
SUPPLIES = [{"name": "psu", "amps": 10}]


def playing(pattern, *chains, **top):
    rig = Rig(*chains, **top)
    rig.controls = Controls(pattern=pattern)
    return rig


@pytest.mark.parametrize("count", [0, 1, 257])
@pytest.mark.parametrize("kind", PATTERNS)
def test_a_pattern_fills_any_length(kind, count):
    pixels = pattern_pixels(kind, count, 1.7e9)
    assert (pixels.shape, pixels.dtype) == ((count, 3), np.uint8)


@pytest.mark.parametrize(("kind", "rgb"), [("red", R), ("green", G), ("blue", B), ("white", W)])
def test_solid_colours(kind, rgb):
    assert pattern_pixels(kind, 3, 5).tolist() == [rgb] * 3


def test_count_marks_every_10th_and_100th_pixel():
    pixels = dict(enumerate(pattern_pixels("count", 205, 3).tolist(), 1))
    assert [n for n in pixels if pixels[n] == R] == [100, 200]
    assert [n for n in pixels if pixels[n] == G] == [n for n in range(10, 200, 10) if n != 100]
    assert DARK not in pixels.values()


def test_order_shows_one_red_two_green_three_blue_and_four_white():
    assert pattern_pixels("order", 12, 3).tolist() == [R, G, G, B, B, B, W, W, W, W, DARK, R]


def test_the_chase_runs_away_from_pixel_1_a_step_for_each_frame_that_it_asks_for():
    rig = playing(Pattern("chase", brightness=1), {"pixels": 10})
    assert [wire[::3].index(255) for _, _, wire in rig.run(0.7)] == [*range(10), 0, 1]


def test_patterns_go_through_the_map():
    segment = {"pixels": 4, "group": 2, "reverse": True, "nulls_before": 1, "color_order": "BRG"}
    rig = playing(Pattern("order", brightness=1), {"segments": [segment, {"pixels": 1}]})
    assert rig.show() == [*DARK, *[0, 0, 255] * 2, *[0, 255, 0] * 2, 0, 255, 0]
    assert (rig["a"].showing, rig["a"].due) == ("pattern", math.inf)


@pytest.mark.parametrize(("brightness", "levels"), [(None, [51, 255]), (0.4, [102, 102]), (0, [0, 0])])
def test_a_pattern_is_at_20_percent_only_where_there_is_no_supply(brightness, levels):
    chain = {"gamma": 2.2, "segments": [{"pixels": 1}, {"pixels": 1, "supply": "psu"}]}
    assert playing(Pattern("white", brightness=brightness), chain, supplies=SUPPLIES).show()[::3] == levels


@pytest.mark.parametrize(("rule", "wire"), [("channel", [51] * 4), ("replace", [0, 0, 0, 51])])
def test_white_lights_the_white_led(rule, wire):
    assert playing(Pattern("white"), {"chip": "sk6812-rgbw", "pixels": 1, "white": rule}).show() == wire


def test_identify_flashes_one_segment_while_the_show_goes_on():
    rig = playing(Pattern("identify", "a", 1, 1), {"segments": [{"pixels": 1}] * 2}, {"pixels": 1})
    rig.send([7] * 9)
    assert rig.show() == [7, 7, 7, *W]
    assert rig["a"].due == rig.now + 0.5
    assert rig.show(after=0.5) == [7, 7, 7, *B]
    assert (rig.show("b"), rig["b"].showing) == ([7] * 3, "live")


def test_a_segment_that_a_reload_has_removed_shows_no_pattern():
    rig = playing(Pattern("red", "a", 3), {"pixels": 1}).send([7] * 3)
    assert (rig.show(), rig["a"].showing) == ([7] * 3, "live")


def test_a_pattern_ignores_the_consoles_dimmer_but_not_the_owners_brightness_or_blackout():
    rig = playing(Pattern("blue", brightness=1), {"pixels": 1, "brightness": 0.4}, master={"dimmer": 4})
    assert rig.send([0] * 4).show() == [0, 0, 102]
    rig.controls = Controls(blackout=True, pattern=Pattern("blue"))
    assert rig.show() == DARK


def test_a_bad_pattern_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'chase'"):
        Pattern("chaser")
    with pytest.raises(ValueError, match="Use 0 to 1"):
        Pattern("red", brightness=20)
