"""A healthy show has no problem at any moment: as it starts, while it runs, or after it stops."""

import pytest

from pixeld.protocols.packets import Origin
from tests.status.rig import Rig, picture, stream
from tests.support import captures
from tests.support.packets import art_poll, art_sync, e131, e131_sync

DATA = picture(600)
CONSOLE = Origin("10.0.0.1")


def every(frames, sender):
    return lambda number: sender(number) if number % frames == 0 else []


def extra(protocol, build):
    return lambda number: [(protocol, build(number), CONSOLE)]


SHOWS = {
    "Art-Net that repeats still universes every 4 s": (
        {},
        stream("artnet", DATA[:510]),
        every(40, stream("artnet", DATA[510:], first=1)),
    ),
    "E1.31 that repeats still universes every second": (
        {},
        stream("e131", DATA[:510]),
        every(10, stream("e131", DATA[510:], first=2)),
    ),
    "packets padded to 512 slots": ({}, stream("e131", DATA, pad=True)),
    "512 channels a universe": ({"channels_per_universe": 512}, stream("artnet", DATA, size=512)),
    "broadcast for controllers before and after us": (
        {"artnet": {"first_universe": 2}},
        stream("artnet", DATA[:1020] + DATA + DATA, unicast=False),
    ),
    "broadcast whose other universes move while ours are still": (
        {},
        stream("artnet", DATA[:510], first=9, unicast=False),
        every(20, stream("artnet", DATA, unicast=False)),
    ),
    "dark universes to spare": ({}, stream("e131", DATA + bytes(1020))),
    "E1.31 with sync": ({}, stream("e131", DATA, sync=7), extra("e131", lambda n: e131_sync(7, n))),
    "Art-Net with sync and polls": (
        {},
        extra("artnet", lambda _: art_poll()),
        stream("artnet", DATA),
        extra("artnet", lambda _: art_sync()),
    ),
    "a console that also sends preview": (
        {},
        stream("e131", DATA),
        extra("e131", lambda n: e131(1, bytes(510), n, options=0x80)),
    ),
    "DDP with Keep Channel Numbers": ({"ddp": {"first_channel": 12289}}, stream("ddp", DATA, first=12288)),
    "DDP to a show-wide start": ({"chain": {"start": 12289}}, stream("ddp", DATA, first=12288)),
    "DDP from one, joined mid-frame": (
        {"ddp": {"first_channel": 12289, "also_from_one": True}},
        lambda number: stream("ddp", DATA)(number)[number == 1 :],
    ),
    "DDP padded with zeros": ({}, stream("ddp", DATA + bytes(3000))),
    "two senders with a half each": (
        {},
        stream("e131", DATA[:1020]),
        stream("artnet", DATA[1020:], first=2, source="10.0.0.2"),
    ),
}


def watch(rig, seconds, *senders):
    rig.play(seconds, *senders)
    return rig.alarms - {"no_data"}


@pytest.mark.parametrize("show", SHOWS.values(), ids=SHOWS)
def test_a_healthy_show(show):
    config, *senders = show
    rig = Rig(600, **config)
    assert not watch(rig, 8, *senders)
    assert rig.shown == DATA
    assert not rig.problems
    assert not watch(rig, 11)
    assert not rig.problems
    assert list(rig.notes) == ["senders_gone"]


@pytest.mark.parametrize(("protocol", "size"), [("e131", 512), ("artnet", 510), ("ddp", None)])
def test_rgbw(protocol, size):
    rig = Rig(300, {"chip": "sk6812-rgbw"}, channels_per_universe=size or 510)
    assert not watch(rig, 6, stream(protocol, picture(300, 4), size=size))
    assert not rig.notes


@pytest.mark.parametrize("protocol", ["e131", "artnet"])
def test_a_sender_that_never_repeats_a_still_universe(protocol):
    rig, moving = Rig(600), stream(protocol, DATA[:510])
    rig.play(0.1, stream(protocol, DATA))
    assert not watch(rig, 12, moving)
    assert "channels 511-1800" in rig.notes["paused_channels"]["message"]
    assert not watch(rig, 11)
    assert not watch(rig, 6, moving)
    assert rig.shown == DATA


def test_broadcast_for_others_that_goes_on_after_our_show():
    rig, others = Rig(600), stream("artnet", DATA[:510], first=9, unicast=False, source="10.0.0.2")
    rig.play(2, stream("artnet", DATA), others)
    assert not watch(rig, 20, others)


@pytest.mark.parametrize("name", captures.NAMES)
def test_a_real_sender(name):
    capture = captures.load(name)
    rig = Rig(capture.pixels, **capture.settings)
    began, notes = rig.now, set()
    for seconds, protocol, way, packet in capture.packets:
        rig.wait(max(0, began + seconds - rig.now))
        rig.receive(protocol, packet, Origin("10.0.0.1", unicast=way == "unicast"))
        notes |= set(rig.notes)
        assert not (rig.intake.mixer.senders and rig.problems)
    assert not watch(rig, 11)
    assert not rig.problems
    assert notes <= {"all_black", "senders_gone", "paused_channels"}
