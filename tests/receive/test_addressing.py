"""From universes and offsets to channels, and the rules on order."""

import random

import pytest

from tests.support.core import Core
from tests.support.packets import art_dmx, ddp, e131, frame

RED = b"\xff\0\0"
UNIVERSE_PROTOCOLS = ["artnet", "e131"]


def noise(size):
    return random.Random(size).randbytes(size)


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
@pytest.mark.parametrize("size", [510, 512, 480, 30, 1])
def test_universes_may_be_of_any_size_and_pixels_straddle_them(protocol, size):
    core = Core(300, channels_per_universe=size)
    core.show(protocol, RED * 300, size=size)
    assert core.frames == [RED * 300]


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
def test_a_list_gives_each_universe_its_own_size_and_place(protocol):
    listed = [{"universe": 300, "channels": 30}, {"universe": 7, "channels": 12, "count": 2}, 9]
    core, data = Core(20, **{protocol: {"universes": listed}}), noise(60)
    build = art_dmx if protocol == "artnet" else e131
    core.send(protocol, build(9, data[54:]), build(8, data[42:54]), build(7, data[30:42]))
    core.send(protocol, build(300, data[:30]))
    assert core.frames == [data]


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
def test_slots_past_a_universes_size_do_not_reach_the_next(protocol):
    core, data = Core(340), noise(1020)
    packets = frame(protocol, data[:510] + b"\x55\x55" + data[510:] + b"\x55\x55", size=512)
    core.send(protocol, *reversed(packets))
    assert core.frames == [data]


@pytest.mark.parametrize(("protocol", "first"), [("artnet", 1), ("artnet", 0x7FFE), ("e131", 63998)])
def test_the_first_universe_is_a_setting(protocol, first):
    core = Core(340, **{protocol: {"first_universe": first}})
    core.show(protocol, noise(1530), first=first - 1)
    assert (core.frames, core.drops) == ([noise(1530)[510:]], {"unmapped": 1})


def test_a_short_packet_leaves_the_later_slots_as_they_were():
    core = Core(2)
    core.show("artnet", b"abcdef")
    core.wait(0.02)
    core.show("artnet", b"xyz")
    assert core.look == b"xyzdef"


@pytest.mark.parametrize("kind", [0x00, 0x01, 0x0B, 0x0D, 0x1A, 0x1B, 0x80])
@pytest.mark.parametrize("timecode", [None, 0x12345678])
def test_ddp_takes_every_type_byte_with_or_without_a_timecode(kind, timecode):
    core = Core(1024)
    core.show("ddp", noise(3072), kind=kind, timecode=timecode)
    assert core.frames == [noise(3072)]


def test_ddp_writes_land_in_any_order_and_persist():
    core = Core(3)
    core.send("ddp", ddp(6, b"ghi", push=False), ddp(0, b"abcdef"), ddp(2, b"XY", target=255))
    assert core.frames == [b"abcdefghi", b"abXYefghi"]


@pytest.mark.parametrize(
    ("settings", "landing"),
    [
        ({}, {0}),
        ({"first_channel": 12289}, {12288}),
        ({"first_channel": 12289, "also_from_one": True}, {0, 12288}),
    ],
)
@pytest.mark.parametrize("offset", [0, 12288])
def test_ddp_offsets_may_be_show_wide_or_our_own(settings, landing, offset):
    """xLights' Keep Channel Numbers chooses between the two."""
    core = Core(1024, ddp=settings)
    core.show("ddp", noise(3072), first=offset)
    assert core.frames == ([noise(3072)] if offset in landing else [])


@pytest.mark.parametrize(("before", "after"), [(0, 0), (0, 3000), (99, 0), (99, 3000)])
def test_ddp_from_offset_0_lands_right_however_the_controller_is_padded(before, after):
    """The props start at channel 100 of the show, and the controller at 100 or at 1."""
    core = Core(1024, ddp={"first_channel": 100, "also_from_one": True})
    for data in (bytes(3072), b"\xff" * 3072, noise(3072)):  # the first light may be needed as a clue
        core.show("ddp", bytes(before) + data + bytes(after))
        core.wait(0.025)
    assert core.look == noise(3072)


@pytest.mark.parametrize(("first", "size"), [(150, 512), (300, 1024), (600, 1200)])
def test_an_oversized_controller_that_numbers_from_1_lands_right_while_its_first_prop_is_dark(first, size):
    core, data = Core(100, ddp={"first_channel": first, "also_from_one": True}), bytes(150) + b"\xff" * 150
    core.show("ddp", data.ljust(size, b"\0"))
    assert core.look == data


def test_a_ddp_packet_that_straddles_the_first_channel_is_cut():
    core = Core(2, ddp={"first_channel": 4})
    core.send("ddp", ddp(0, b"abcdefghijkl"))
    assert core.frames == [b"defghi"]


@pytest.mark.parametrize("build", [art_dmx, e131])
def test_each_universe_of_each_sender_has_its_own_sequence(build):
    protocol = "artnet" if build is art_dmx else "e131"
    core = Core(2, channels_per_universe=3, artnet={"first_universe": 1})
    for step in range(400):
        level = bytes([step % 200 + 1]) * 3
        for source, starts in (("10.0.0.1", (100, 90)), ("10.0.0.2", (95, 85))):
            numbers = [(start + step) % 255 + 1 for start in starts]  # 0 is skipped at the wrap
            core.send(protocol, build(1, level, numbers[0]), build(2, level, numbers[1]), source=source)
        core.wait(0.02)
        assert core.look == level * 2
    assert core.drops == {}


@pytest.mark.parametrize(
    ("last", "new", "taken"),
    [
        (10, 11, True),
        (10, 10, False),
        (10, 9, False),
        (30, 11, False),
        (30, 10, True),
        (255, 0, True),
        (2, 250, False),
    ],
)
def test_e131_drops_what_is_up_to_19_behind_or_repeated(last, new, taken):
    core = Core(1)
    core.send("e131", e131(1, b"old", last), e131(1, b"new", new))
    assert core.look == (b"new" if taken else b"old")


@pytest.mark.parametrize(
    ("last", "new", "taken"),
    [
        (10, 9, False),
        (10, 10, True),
        (0, 0, True),
        (5, 0, True),
        (0, 250, True),
        (255, 1, True),
        (30, 10, True),
    ],
)
def test_art_net_drops_only_numbered_packets_that_are_behind(last, new, taken):
    core = Core(1)
    core.send("artnet", art_dmx(0, b"old", last), art_dmx(0, b"new", new))
    assert core.look == (b"new" if taken else b"old")


def test_an_art_net_sender_that_starts_again_is_heard_at_once():
    core = Core(1)
    core.send("artnet", art_dmx(0, b"old", 4), apart=1)
    core.send("artnet", art_dmx(0, b"new", 1))
    assert core.look == b"new"


def test_one_art_net_counter_may_serve_all_universes():
    """In pyartnet it does, so a universe that seldom changes can seem to go back."""
    core = Core(2, channels_per_universe=3)
    core.send("artnet", art_dmx(1, b"old", 10), *(art_dmx(0, b"abc", n % 255 + 1) for n in range(10, 259)))
    core.send("artnet", art_dmx(1, b"new", 5), apart=0.05)
    assert (core.look, core.drops) == (b"abcnew", {})
