"""Currents are the datasheet's: 12 mA a colour and 1 mA idle, and the chip table's 20 mA for white."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from threading import Lock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixeld.frames.frame import Frame
from pixeld.render import PATTERNS, Controls, Pattern, worst_amps
from tests.render.maps import chains
from tests.render.rig import Rig, layout_of

STRIP = {"pixels": 100, "supply": "psu"}  # 0.1 A dark, 3.7 A white
WHITE, DARK = [255] * 300, [0] * 300


def psu(amps):
    return [{"name": "psu", "amps": amps}]


def amps_of(wire):
    return len(wire) / 3 * 0.001 + sum(wire) / 255 * 0.012


def amps_by_supply(chain, wire):
    amps, left = {"x": 0, "y": 0, None: 0}, iter(wire)
    for segment in chain["segments"]:
        order = segment.get("color_order", "GRB" if chain["chip"] == "sk6812" else "GRBW")
        for _ in range(segment["pixels"] + segment.get("nulls_before", 0) + segment.get("nulls_after", 0)):
            amps[segment["supply"]] += 0.001
            for color in order:
                amps[segment["supply"]] += next(left) / 255 * (0.020 if color == "W" else 0.012)
    return amps


@st.composite
def fed_chains(draw):
    chain = draw(chains()) | {
        "brightness": 1,
        "dither": draw(st.booleans()),
        "interpolate": draw(st.booleans()),
    }
    for segment in chain["segments"]:
        segment["supply"] = draw(st.sampled_from(["x", "x", "y", None]))
    return chain | {"idle": {"mode": "fade", "after": 0.01, "fade": 0.05, "color": "#ffffff"}}


def change_something(rig, random):
    size = rig.layout.size
    match random.integers(12):
        case 0 | 1:
            rig.send(random.integers(0, 256, size))
        case 2 | 3:
            rig.send(random.choice([0, 3, 255], size // 30).repeat(30))
        case 4:
            rig.controls = Controls(pattern=Pattern(random.choice(PATTERNS), random.choice([None, "a", "b"])))
        case 5:
            rig.controls = Controls(brightness=random.choice([1, 0.6]), blackout=random.random() < 0.2)
        case 6:
            rig.lose_sender()


@settings(max_examples=80)
@given(st.lists(fed_chains(), min_size=1, max_size=3), st.floats(0, 0.6), st.integers(0, 2**32))
def test_no_frames_that_could_be_lit_together_exceed_a_supply(random_chains, spare, seed):
    """Chains take turns at random, on slow wires, with failed sends and reloads."""
    random, named = np.random.default_rng(seed), dict(zip("abc", random_chains, strict=False))
    dark = {name: amps_by_supply(chain, [0] * 2000) for name, chain in named.items()}
    limits = {supply: sum(amps[supply] for amps in dark.values()) + spare + 1e-6 for supply in "xy"}
    supplies = [{"name": name, "amps": amps} for name, amps in limits.items()]
    rig = Rig(*random_chains, supplies=supplies)
    writers = dict(rig.renderer.chains)
    lit = {name: [[dark[name], math.inf]] for name in named}  # each frame's amps, and when it is replaced
    free_at = dict.fromkeys(named, 0)
    for _ in range(60):
        rig.now += random.choice([0, 0.002, 0.02, 0.7], p=[0.3, 0.3, 0.35, 0.05])
        change_something(rig, random)
        name = random.choice(list(named))
        if random.random() < 0.03:
            rig.reload(*random_chains, supplies=supplies)
        if random.random() < 0.5:
            writers[name] = rig[name]
        amps = amps_by_supply(named[name], writers[name].render(rig.frame, rig.controls, rig.now).tolist())
        assert writers[name].amps == pytest.approx(sum(amps.values()))
        if random.random() < 0.9:
            free_at[name] = max(rig.now, free_at[name]) + 0.01
            writers[name].sent(free_at[name])
            lit[name] = [[old, min(until, free_at[name])] for old, until in lit[name]]
        lit[name].append([amps, math.inf])
        for supply, limit in limits.items():
            most = (max(old[supply] for old, until in frames if until > rig.now) for frames in lit.values())
            assert sum(most) <= limit + 1e-8


def test_the_limit_holds_between_real_threads():
    rig, lit, books = Rig(*[STRIP] * 4, supplies=psu(2)), {}, Lock()

    def write(name):
        random, most = np.random.default_rng(ord(name)), 0
        for tick in range(300):
            frame = Frame(
                random.choice([0, 255], 4).astype(np.uint8).repeat(300),
                np.ones(1200, bool),
                tick,
                range(1200),
            )
            amps = amps_of(rig[name].render(frame, rig.controls, tick).tolist())
            with books:
                lit[name] = max(lit.get(name, 0), amps)
                most = max(most, sum(lit.values()))
                lit[name] = amps
            rig[name].sent(tick)
        return most

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert 1 < max(pool.map(write, "abcd")) <= 2 + 1e-8
    finally:
        sys.setswitchinterval(interval)


def test_a_frame_within_the_limit_is_untouched():
    rig = Rig(STRIP, supplies=psu(3.7)).send(WHITE)
    supply = rig.renderer.supplies["psu"]
    assert (rig.show(), supply.scale, rig["a"].due) == (WHITE, 1, math.inf)
    assert (supply.limit, supply.amps, supply.wanted) == pytest.approx((3.7, 3.7, 3.7))


def test_dimming_keeps_the_hue_and_uses_the_supply():
    rig = Rig(STRIP | {"color_order": "RGB"}, supplies=psu(1)).send([250, 150, 25] * 100)
    wire, supply = rig.show(), rig.renderer.supplies["psu"]
    assert (supply.wanted, supply.scale) == pytest.approx((2.1, 0.45))
    assert wire == [112, 67, 11] * 100
    assert 0.99 < supply.amps == pytest.approx(amps_of(wire))


def test_only_the_supplys_own_segments_are_dimmed():
    parts = [STRIP, {"pixels": 100}, STRIP]
    wire = Rig({"segments": parts}, supplies=psu(2)).send(WHITE * 3).show()
    assert wire == [63] * 300 + WHITE + [63] * 300


def test_a_limit_equal_to_the_idle_draw_keeps_the_chain_dark():
    assert Rig(STRIP, supplies=psu(0.1)).send(WHITE).show() == DARK


@pytest.mark.parametrize("pixels", [1, 10, 100])
def test_dither_never_lifts_a_frame_over_the_limit(pixels):
    limit = pixels * 0.0012  # room for about one and a half steps on each byte
    rig = Rig(STRIP | {"pixels": pixels, "dither": True}, supplies=psu(limit)).send([255] * 3 * pixels)
    amps = [amps_of(rig.show(after=0.005)) for _ in range(256)]
    assert max(amps) <= limit + 1e-8
    assert np.mean(amps) > 0.97 * limit


def test_the_longest_chain_is_measured_without_overflow():
    rig = Rig({"pixels": 65_536, "supply": "psu", "dither": True}, supplies=psu(1000))
    rig.send(np.full(196_608, 255)).show()
    assert rig.renderer.supplies["psu"].wanted == pytest.approx(65_536 * 0.037)


def test_a_flash_is_even_from_its_first_frame():
    rig = Rig(STRIP, STRIP, STRIP, supplies=psu(3)).send(WHITE * 3)
    assert [rig.show(name) for name in "abc"] == [[63] * 300] * 3


def test_a_chain_waits_for_the_light_of_another_to_go_out():
    rig = Rig(STRIP, STRIP, supplies=psu(3.8), wire_seconds=0.03).send(WHITE + DARK)
    assert rig.show("a") == WHITE
    rig.now += 1
    rig.send(DARK + WHITE)
    assert [rig.show("a"), rig.show("b")] == [DARK, DARK]
    assert rig["b"].due < rig.now + 0.03
    assert rig.show("b", after=0.03) == WHITE


def test_a_bright_still_chain_is_woken_to_make_room():
    rig, woken = Rig(STRIP, STRIP, supplies=psu(2)).send(WHITE), []
    rig.run(1)
    rig["a"].wake = lambda: woken.append("a")
    rig.send(WHITE, start=301).show("b")
    assert woken == ["a"]
    assert rig["a"].due <= rig.now
    assert {name: wire for _, name, wire in rig.run(0.06)} == {"a": [63] * 300, "b": [63] * 300}
    assert rig["a"].due == rig["b"].due == math.inf


def test_a_beat_does_not_pump():
    rig, background = Rig(STRIP, supplies=psu(1.9)), set()
    for tick in range(400):  # a flash each second, never quite the same
        rig.now += 0.025
        background.add(rig.send([100, *[0 if tick % 40 else 255 - tick % 3] * 299]).show()[1])
    assert background <= {49, 50}


def test_recovery_is_slow_steady_and_complete():
    rig = Rig(STRIP, supplies=psu(1.9))
    rig.send(WHITE).show()
    rig.send([100] * 300)
    start = rig.now
    frames = [(time - start, wire[0]) for time, _, wire in rig.run(6)]
    assert {level for time, level in frames if time <= 2} == {49}
    assert {after - before for (_, before), (_, after) in pairwise(frames)} == {0, 1}
    assert {level for time, level in frames if time > 4.1} == {100}
    assert len(frames) < 100
    assert rig["a"].due == math.inf


def test_patterns_are_limited():
    rig = Rig(STRIP, supplies=psu(1))
    rig.controls = Controls(pattern=Pattern("white"))
    assert rig.show() == [63] * 300


def test_a_reload_keeps_the_scale_unless_the_limit_changes():
    rig = Rig(STRIP, supplies=psu(1.9))
    rig.send(WHITE).show()
    before = rig.send([100] * 300).show(after=0.1)
    rig.reload(STRIP, {"pixels": 1}, supplies=psu(1.9))
    assert rig.show(after=0.1) == before == [49] * 300
    rig.reload(STRIP, supplies=psu(5))
    assert rig.show(after=0.1) == [100] * 300


def test_lowering_the_limit_dims_without_a_dark_frame():
    rig = Rig(STRIP, STRIP, supplies=psu(8)).send(WHITE * 2)
    rig.run(1)
    rig.reload(STRIP, STRIP, supplies=psu(2))
    assert [rig.show("a"), rig.show("b")] == [[63] * 300] * 2


def test_what_is_lit_still_counts_after_its_supply_is_renamed():
    rig = Rig(STRIP, STRIP, supplies=psu(3.8)).send(WHITE)
    rig.run(1)
    rig.reload(*[STRIP | {"supply": "new"}] * 2, supplies=[{"name": "new", "amps": 3.8}])
    assert rig.send(WHITE, start=301).show("b") == DARK


def test_a_removed_chain_counts_until_it_is_sure_to_be_blank():
    rig = Rig(STRIP, STRIP, supplies=psu(3.7)).send(DARK + WHITE)
    rig.run(5)
    rig.reload(STRIP, supplies=psu(3.7))
    assert max(rig.send(WHITE).show()) < 10
    assert rig.run(5)[-1][2] == WHITE


@pytest.mark.parametrize(
    ("chain", "amps"),
    [
        ({"pixels": 100}, 3.7),
        ({"pixels": 0}, 0),
        ({"pixels": 100, "brightness": 0.2}, 0.82),
        ({"segments": [{"pixels": 1, "nulls_before": 9}]}, 0.046),
        ({"pixels": 100, "chip": "sk6805"}, 1.6),
        ({"pixels": 100, "chip": "sk6812-rgbw"}, 5.7),
        ({"pixels": 100, "chip": "sk6812-rgbw", "white": "off"}, 3.7),
        ({"pixels": 100, "chip": "sk6812-rgbw", "white": "replace"}, 2.5),  # yellow, not white
    ],
)
def test_worst_amps(chain, amps):
    assert worst_amps(layout_of(chain).chains[0]) == pytest.approx(amps)
