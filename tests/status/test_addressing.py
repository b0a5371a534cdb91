"""Each mistake of numbering gives one problem, whose fix cures it."""

import logging

import pytest

from tests.status.rig import RED, Rig, picture, stream

DATA = picture(600)
UNIVERSES, OFFSETS, SIZE = "unmapped_universes", "unmapped_offsets", "universe_size"
FULL = {"channels_per_universe": 512}

# name: the config, the sender, the problem, and words that its fix must have
MISTAKES = {
    "Art-Net from 1": ({}, stream("artnet", DATA, first=1), UNIVERSES, "input.artnet.first_universe = 1"),
    "Art-Net from 0": (
        {"artnet": {"first_universe": 1}},
        stream("artnet", DATA),
        UNIVERSES,
        "input.artnet.first_universe = 0",
    ),
    "Art-Net from 1, broadcast": (
        {},
        stream("artnet", DATA, first=1, unicast=False, pad=True),
        UNIVERSES,
        "input.artnet.first_universe = 1",
    ),
    "broadcast wholly elsewhere": (
        {},
        stream("artnet", DATA, first=16, unicast=False),
        UNIVERSES,
        "input.artnet.first_universe = 16",
    ),
    "E1.31 from 100": ({}, stream("e131", DATA, first=100), UNIVERSES, "input.e131.first_universe = 100"),
    "a start by universe": (
        {"chain": {"start": {"universe": 7}}},
        stream("e131", DATA, first=9),
        UNIVERSES,
        "Raise the universe in each 'start' by 2",
    ),
    "a show-wide start, and universes from 1": (
        {"chain": {"start": 5101}},
        stream("e131", DATA),
        UNIVERSES,
        "lower each 'start' by 5100",
    ),
    "512 for 510": ({}, stream("e131", DATA, size=512), SIZE, "input.channels_per_universe = 512"),
    "510 for 512": (FULL, stream("artnet", DATA), SIZE, "input.channels_per_universe = 510"),
    "small universes": ({}, stream("e131", DATA, size=150), SIZE, "input.channels_per_universe = 150"),
    "Keep Channel Numbers on": ({}, stream("ddp", DATA, first=12288), OFFSETS, "first_channel = 12289"),
    "Keep Channel Numbers off": (
        {"ddp": {"first_channel": 12289}},
        stream("ddp", DATA),
        OFFSETS,
        "input.ddp.first_channel = 1, or turn on Keep Channel Numbers",
    ),
    "a show-wide start, and offsets from 0": (
        {"chain": {"start": 12289}},
        stream("ddp", DATA),
        OFFSETS,
        "lower each 'start' by 12288",
    ),
    "offsets that overlap ours": ({}, stream("ddp", DATA, first=300), OFFSETS, "first_channel = 301"),
}


@pytest.mark.parametrize(("config", "sender", "code", "words"), MISTAKES.values(), ids=MISTAKES)
def test_the_fix_cures_it(config, sender, code, words, caplog):
    caplog.set_level(logging.INFO)
    rig = Rig(600, **config)
    rig.play(7, sender)
    assert rig.shown != DATA
    assert rig.problem["code"] == code
    assert words in rig.problem["fix"]
    assert [record.levelno for record in caplog.records if words in record.message] == [logging.WARNING]

    rig.obey(rig.problem["fix"])
    rig.alarms.clear()
    rig.play(7, sender)
    assert rig.shown == DATA
    assert not rig.alarms


@pytest.mark.parametrize("mistake", MISTAKES.values(), ids=MISTAKES)
def test_it_stays_the_only_problem_and_clears_when_the_sender_stops(mistake):
    config, sender, code, _ = mistake
    rig = Rig(600, **config)
    rig.play(7, sender)
    rig.play(10.2)
    assert rig.alarms - {"no_data"} == {code}
    assert set(rig.problems) <= {"no_data"}


def test_it_clears_when_the_sender_is_put_right():
    rig = Rig(600)
    rig.play(2, stream("artnet", DATA, first=1))
    assert rig.problem["message"] == (
        "10.0.0.1 sends Art-Net universe 4, which no chain uses. pixeld listens to universes 0-3. "
        "Nothing arrives for Art-Net universe 0 (channels 1-510), used by chain 'roof'."
    )
    assert rig.problem["fix"].endswith("or start the sender at universe 0.")
    rig.play(5, stream("artnet", DATA))
    assert not rig.problems


def test_red_pixels_packed_512_to_a_universe_name_the_unmapped_slots():
    rig = Rig(300)
    rig.play(0.2, stream("e131", RED * 300, size=512))
    assert "slots 511-512 of universe 1" in rig.problem["message"]


def test_other_fixtures_in_the_last_two_slots_shift_nothing():
    rig = Rig(170)
    rig.play(3, stream("e131", picture(171)[:512], size=512))
    assert not rig.alarms
    assert SIZE in rig.notes


def test_510_channels_padded_to_512_are_guessed_from_the_light():
    rig, sender = Rig(300, **FULL), stream("artnet", RED * 300, pad=True)
    rig.play(4, sender)
    assert rig.shown != RED * 300
    rig.obey(rig.notes["padded_universes"]["fix"])
    rig.play(4, sender)
    assert rig.shown == RED * 300
    assert not rig.notes


def test_no_such_guess_is_made_of_a_sender_that_has_used_those_slots():
    rig = Rig(300, **FULL)
    rig.play(1, stream("e131", RED * 300, size=512))
    rig.play(5, stream("e131", RED * 170 + bytes(3) + RED * 129, size=512))
    assert not rig.notes


def test_a_second_small_universe_is_a_matter_of_size_and_not_of_pixels():
    rig = Rig(20)
    rig.play(1, stream("e131", picture(20), size=30))
    assert "input.channels_per_universe = 30" in rig.problem["fix"]


def test_the_byte_that_evens_an_art_net_packet_is_not_counted():
    rig = Rig(50)
    rig.play(1, stream("artnet", (picture(25) + b"\0") * 2, size=76))
    assert "input.channels_per_universe = 75" in rig.problem["fix"]


def test_universes_of_different_sizes_are_to_be_listed():
    senders = [stream("e131", picture(pixels), first=n) for n, pixels in enumerate((50, 100, 170), 1)]
    rig = Rig(400)
    rig.play(1, *senders)
    assert "input.e131.universes" in rig.problem["fix"]


def test_a_universe_that_is_not_in_the_list_is_to_be_added():
    rig = Rig(340, e131={"universes": [1, 5]})
    rig.play(1, stream("e131", picture(340)))
    assert "universe 2," in rig.problem["message"]
    assert "input.e131.universes" in rig.problem["fix"]


@pytest.mark.parametrize(
    ("protocol", "words"), [("e131", "universes 13-14"), ("ddp", "offsets 6120-6911")], ids=["e131", "ddp"]
)
def test_data_past_the_last_pixel_is_listed(protocol, words):
    rig, sender = Rig(2040), stream(protocol, picture(2304))
    rig.play(0.5, sender)
    assert words in rig.problem["message"]
    assert "raise a chain's 'pixels'" in rig.problem["fix"]

    rig.config["chains"][0]["pixels"] = 2304
    rig.reload()
    rig.play(3, sender)
    assert not rig.problems
    assert rig.shown == picture(2304)


def test_offsets_seen_are_set_against_offsets_mapped():
    rig = Rig(600, ddp={"first_channel": 12289})
    rig.play(0.2, stream("ddp", DATA))
    assert rig.problem["message"] == (
        "10.0.0.1 sends DDP channels 1-1800 (offsets 0-1799), which no chain uses. "
        "pixeld listens to channels 12289-14088 (offsets 12288-14087)."
    )


@pytest.mark.parametrize(
    ("protocol", "words", "key"),
    [
        ("e131", "E1.31 universes 3-4 (channels 1021-1800)", "input.e131.first_universe"),
        ("artnet", "Art-Net universes 2-3 (channels 1021-1800)", "input.artnet.first_universe"),
        ("ddp", "channels 1021-1800", "input.ddp.first_channel"),
    ],
)
def test_what_never_arrives_is_named_with_its_chain(protocol, words, key):
    rig = Rig(600)
    rig.play(5, stream(protocol, DATA[:1020]))
    assert rig.problem["message"] == f"Nothing arrives for {words}, used by chain 'roof'."
    assert key in rig.problem["fix"]
    rig.play(0.2, stream(protocol, DATA))
    assert not rig.problems


def test_a_master_dimmer_that_nothing_drives_is_named():
    rig = Rig(100, config={"master": {"dimmer": 400}})
    rig.play(2, stream("e131", picture(100)))
    assert "part of E1.31 universe 1 (channels 400), used by master.dimmer" in rig.problem["message"]


def test_when_one_of_two_senders_goes_its_half_is_missed():
    left, right = stream("e131", DATA[:510]), stream("e131", DATA[:510], first=2, source="10.0.0.2")
    rig = Rig(340)
    rig.play(3, left, right)
    assert not rig.problems
    rig.play(5, left)
    assert "universe 2" in rig.problem["message"]
