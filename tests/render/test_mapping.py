import json
import re
import tomllib
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixeld.frames.frame import Frame
from pixeld.render import Controls, cells
from tests.render.maps import FRACTIONS, chains, model
from tests.render.rig import Rig, layout_of


@settings(max_examples=250)
@given(st.lists(chains(), min_size=1, max_size=2), FRACTIONS, st.integers(0, 2**32))
def test_any_map_matches_a_plain_model(random_chains, master, seed):
    rig = Rig(*random_chains, master={"brightness": master})
    for channels in np.random.default_rng(seed).integers(0, 256, (2, rig.layout.size)).tolist():
        rig.send(channels)
        for name, chain in zip("ab", random_chains, strict=False):
            assert rig.show(name) == model(chain, channels, master)


@pytest.mark.parametrize(("chip", "colors"), [("sk6812", "RGB"), ("sk6812-rgbw", "RGBW")])
@pytest.mark.parametrize("pixels", [1, 5])
def test_a_straight_run_matches_the_model_in_every_colour_order(chip, colors, pixels):
    for order in map("".join, permutations(colors)):
        segment = {"start": 8, "pixels": pixels, "color_order": order, "group": 1, "one_color": False}
        chain = {"chip": chip, "brightness": 1, "segments": [segment]}
        rig = Rig(chain)
        for channels in [*range(40)], [*range(100, 140)]:
            assert rig.send(channels).show() == model(chain, channels)


def test_a_plain_chain_in_full_flow_heeds_each_change_at_once():
    rig = Rig({"pixels": 1, "idle": {"mode": "black", "after": 0}})
    for controls, level in [(Controls(brightness=0.5), 50), (Controls(blackout=True), 0), (Controls(), 100)]:
        rig.controls = Controls()
        assert [rig.send([n] * 3).show()[0] for n in (1, 2, 3)] == [1, 2, 3]
        rig.controls = controls
        assert [rig.send([100] * 3).show()[0] for _ in range(2)] == [level] * 2
    rig.lose_sender()
    assert (rig.show(), rig["a"].showing) == ([0] * 3, "idle")


def test_by_default_the_bytes_are_only_put_in_the_chips_order():
    levels = np.arange(768) % 256
    assert Rig({"pixels": 256}).send(levels).show() == levels.reshape(-1, 3)[:, [1, 0, 2]].ravel().tolist()


def numbers_along_the_wire(**segment):
    """Send each pixel its number, from 1, and see which LEDs get them."""
    rig = Rig({"segments": [segment]})
    return rig.send(np.arange(1, 31).repeat(3)).show()[::3]


def grid(**wiring):
    return {"matrix": {"width": 3, "height": 2, **wiring}}


@pytest.mark.parametrize(
    ("segment", "expected"),
    [
        ({"pixels": 3, "nulls_before": 1, "nulls_after": 2, "reverse": True}, [0, 3, 2, 1, 0, 0]),
        ({"pixels": 5, "group": 2}, [1, 1, 2, 2, 3]),
        ({"pixels": 5, "group": 2, "reverse": True}, [3, 2, 2, 1, 1]),
        ({"pixels": 9, "zigzag": 3}, [1, 2, 3, 6, 5, 4, 7, 8, 9]),
        ({"pixels": 5, "zigzag": 3}, [1, 2, 3, 4, 5]),
        ({"pixels": 8, "group": 2, "zigzag": 4, "reverse": True}, [3, 3, 4, 4, 2, 2, 1, 1]),
        ({"pixels": 3, "one_color": True}, [1, 1, 1]),
        ({"map": [2, -1, 0]}, [3, 0, 1]),
        ({"map": [1, 0], "pixels": 4}, [2, 1, 3, 4]),
        ({"map": [-(10**30), 0]}, [2]),
        (grid(serpentine=True), [1, 2, 3, 6, 5, 4]),
        (grid(corner="bottom-right"), [6, 5, 4, 3, 2, 1]),
        (grid(direction="columns"), [1, 4, 2, 5, 3, 6]),
        (grid(corner="bottom-left", direction="columns", serpentine=True), [4, 1, 2, 5, 6, 3]),
    ],
)
def test_wirings_worked_out_on_paper(segment, expected):
    assert numbers_along_the_wire(**segment) == expected


def test_the_wirings_in_the_manual_are_true():
    page = (Path(__file__).parents[2] / "docs/mapping.md").read_text()
    rows = re.findall(r"^\| `(.* = .*)` \| `([-\d ]+)` \|$", page, re.MULTILINE)
    assert len(rows) >= 10
    for keys, leds in rows:
        shown = numbers_along_the_wire(**tomllib.loads(f"segment = {{ {keys} }}")["segment"])
        assert " ".join(str(pixel or "-") for pixel in shown) == leds


def test_a_wled_ledmap_gives_the_order_and_the_width(tmp_path):
    path = tmp_path / "ledmap.json"
    path.write_text(json.dumps({"n": "arrow", "width": 2, "map": [-1, 0, 2, 1, 3]}))
    assert numbers_along_the_wire(ledmap=str(path)) == [2, 4, 3, 5]
    columns, rows, leds = cells(layout_of({"segments": [{"ledmap": str(path)}]}).chains[0].segments[0])
    assert (columns, rows, leds.tolist()) == (2, 3, [-1, 0, 2, 1, 3, -1])


@pytest.mark.parametrize(
    ("segment", "expected"),
    [
        ({"pixels": 3, "reverse": True}, (3, 1, [4, 3, 2])),
        ({"pixels": 4, "group": 2}, (2, 1, [2, 4])),
        ({"pixels": 5, "zigzag": 2}, (2, 3, [2, 3, 5, 4, 6, -1])),
        ({"pixels": 2, "one_color": True}, (2, 1, [2, 3])),
        ({"pixels": 0}, (1, 0, [])),
        (grid(corner="bottom-left", serpentine=True), (3, 2, [7, 6, 5, 2, 3, 4])),
    ],
)
def test_cells_name_the_chains_leds(segment, expected):
    columns, rows, leds = cells(layout_of({"segments": [{"pixels": 2}, segment]}).chains[0].segments[1])
    assert (columns, rows, leds.tolist()) == expected


def test_pixel_width_comes_from_the_config_so_rgbw_red_stays_red():
    rig = Rig({"chip": "sk6812-rgbw", "pixels": 4}, {"pixels": 1}).send([255, 0, 0, 0] * 4 + [1, 2, 3])
    assert rig.show("a") == [0, 255, 0, 0] * 4
    assert rig["a"].picture() == bytes([255, 0, 0] * 4)
    assert rig.show("b") == [2, 1, 3]


@pytest.mark.parametrize("size", [170, 510, 512])
def test_rgbw_pixels_may_straddle_universes(size):
    chain = {"chip": "sk6812-rgbw", "pixels": 1, "start": {"universe": 2, "channel": size - 1}}
    rig = Rig(chain, input={"channels_per_universe": size})
    assert rig.send([1, 2, 3, 4], start=2 * size - 1).show() == [2, 1, 3, 4]


def test_empty_strings_are_ignored_whatever_their_stale_settings():
    stale = [{"pixels": 0, "zigzag": 64, "group": 9}, {"pixels": 0, "map": [5, 6]}]
    rig = Rig({"segments": [*stale, {"pixels": 1}]}, {"segments": stale})
    assert rig.send([1, 2, 3]).show() == [2, 1, 3]
    assert list(rig.renderer.chains) == ["a"]


def test_a_chain_of_nulls_alone_is_dark():
    rig = Rig({"segments": [{"pixels": 0, "nulls_before": 2}]})
    assert rig.show() == [0] * 6
    assert not rig["a"].reads


def test_reads_spans_every_segment_and_the_dimmer():
    chain = {"segments": [{"start": 31, "pixels": 2}, {"start": 10, "pixels": 1}]}
    assert Rig(chain)["a"].reads == range(9, 36)
    assert Rig(chain, master={"dimmer": 100})["a"].reads == range(9, 100)


@pytest.mark.parametrize("master", [{}, {"dimmer": 9}])
def test_channels_that_a_frame_from_before_a_reload_lacks_are_dark(master):
    rig = Rig({"pixels": 2}, master=master)
    rig.frame = Frame(np.array([1, 2, 3, 4], np.uint8), np.ones(4, bool), 0, range(4))
    assert rig.show() == rig.show() == [2, 1, 3, 0, 4, 0]


def test_the_picture_undoes_each_order_and_folds_white_in():
    parts = [{"pixels": 1, "color_order": "WBGR", "nulls_before": 1}, {"pixels": 1}]
    rig = Rig({"chip": "sk6812-rgbw", "segments": parts}).send([1, 2, 3, 10, 250, 0, 100, 20])
    rig.show()
    assert list(rig["a"].picture()) == [0, 0, 0, 11, 12, 13, 255, 20, 120]
