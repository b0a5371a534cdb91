"""Several senders at once."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.core import Core
from tests.support.packets import art_address, art_dmx, ddp, e131

A, B = "10.0.0.1", "10.0.0.2"
PREVIEW, TERMINATED = 0x80, 0x40


def keep_sending(core, seconds, *senders):
    """Each sender is (source, data, priority), over E1.31 at 40 fps."""
    for _ in range(round(seconds * 40)):
        for source, data, priority in senders:
            core.show("e131", data, source=source, priority=priority)
        core.wait(0.025)


def test_the_higher_priority_is_steady_and_the_backup_follows_its_loss():
    core, main, backup = Core(1), (A, b"\xff" * 3, 200), (B, b"\x0a" * 3, 100)
    keep_sending(core, 1, main, backup)
    keep_sending(core, 2.4, backup)
    assert set(core.frames) == {b"\xff" * 3}
    keep_sending(core, 0.25, backup)
    assert core.look == b"\x0a" * 3


@pytest.mark.parametrize("slots", [b"", b"\x33" * 3], ids=["as OLA", "as sacn"])
def test_termination_hands_over_at_once_and_its_levels_are_not_shown(slots):
    core = Core(1)
    keep_sending(core, 0.1, (A, b"\xff" * 3, 200), (B, b"\x0a" * 3, 100))
    core.send("e131", *(e131(1, slots, 50 + n, priority=200, options=TERMINATED) for n in range(3)), source=A)
    assert core.look == b"\x0a" * 3
    assert b"\x33" * 3 not in core.frames


def test_a_pulled_cable_does_not_flash_the_backup():
    core = Core(1)
    keep_sending(core, 1, (A, b"\xff" * 3, 200), (B, b"\x0a" * 3, 100))
    keep_sending(core, 0.3, (B, b"\x0a" * 3, 100))
    core.wait(10)
    assert set(core.frames) == {b"\xff" * 3}


@pytest.mark.parametrize(
    ("merge", "look"), [("htp", b"\x09\x05\x07"), ("ltp", b"\x01\x05\x07"), ("first", b"\x09\x02\x03")]
)
def test_ties_follow_the_merge_rule(merge, look):
    core = Core(1, merge=merge)
    keep_sending(core, 0.1, (A, b"\x09\x02\x03", 100), (B, b"\x01\x05\x07", 100))
    assert core.look == look


def test_two_programs_at_one_address_are_two_senders():
    core = Core(1)
    core.send("e131", e131(1, b"\x09\0\0", 5, cid=b"a" * 16), e131(1, b"\0\0\x07", 5, cid=b"b" * 16))
    assert core.look == b"\x09\0\x07"


@pytest.mark.parametrize("protocol", ["artnet", "ddp"])
@pytest.mark.parametrize(
    ("settings", "look"),
    [({}, b"\x09\0\x07"), ({"priority": 101}, b"\x09\0\0"), ({"priority": 99}, b"\0\0\x07")],
)
def test_art_net_and_ddp_count_as_priority_100_unless_set(protocol, settings, look):
    core = Core(1, **{protocol: settings})
    core.show(protocol, b"\x09\0\0")
    core.show("e131", b"\0\0\x07")
    assert core.look == look


def test_a_held_look_never_merges():
    core = Core(1)
    core.show("e131", b"\xff" * 3, source=A)
    core.wait(3)
    core.show("e131", b"\x01" * 3, source=B, priority=0)
    assert core.look == b"\x01" * 3


def test_a_layer_covers_only_what_it_sent():
    core = Core(2)
    core.show("e131", b"aaaaaa", source=A)
    core.show("e131", b"BBB", source=B, priority=200)
    assert core.look == b"BBBaaa"


def test_one_senders_frame_does_not_show_half_of_anothers():
    core = Core(3, channels_per_universe=3)
    core.show("e131", b"aaaaaa", source=A, size=3)
    core.wait(0.05)
    core.send("e131", e131(1, b"bbb", 9), source=A)
    core.send("ddp", ddp(6, b"zzz"), source=B)
    assert core.look == b"aaaaaazzz"


@pytest.mark.parametrize(("protocol", "seconds"), [("e131", 2.5), ("ddp", 2.5), ("artnet", 10)])
def test_each_protocol_has_its_own_patience(protocol, seconds):
    core = Core(1)
    core.show(protocol, b"abc")
    core.wait(seconds - 0.01)
    assert core.live == 3
    core.wait(0.15)
    assert core.live == 0


def test_priorities_previews_and_other_start_codes_are_never_drawn():
    core, bright = Core(170), b"\x64" * 510
    for n in range(0, 240, 4):
        core.send("e131", e131(1, bright, n, start_code=0xDD), e131(1, bytes(510), n + 1))
        core.send("e131", e131(1, bright, n + 2, options=PREVIEW), e131(1, bright, n + 3, start_code=0x17))
        core.wait(0.025)
    assert set(core.frames) == {bytes(510)}


def test_per_address_priority_shares_a_universe_until_it_lapses():
    core, a, b = Core(1), (A, b"aaa", 50), (B, b"BBB", 100)
    core.send("e131", e131(1, bytes([150, 0, 20]), 0, start_code=0xDD, priority=50), source=A)
    keep_sending(core, 2.4, a, b)
    assert core.look == b"aBB"
    keep_sending(core, 0.3, a, b)
    assert core.look == b"BBB"


def test_per_address_priority_does_not_keep_a_sender_alive():
    core = Core(1)
    core.show("e131", b"abc")
    for number in range(10, 40):
        core.wait(0.1)
        core.send("e131", e131(1, b"\x64" * 3, number, start_code=0xDD))
    core.wait(0.05)
    assert core.live == 0


def test_cancel_merge_leaves_the_next_art_net_sender_alone_until_it_goes():
    core = Core(1)
    core.show("artnet", b"\x09\0\0", source=A)
    core.show("artnet", b"\0\0\x07", source=B)
    assert core.look == b"\x09\0\x07"
    core.wait(0.02)
    core.send("artnet", art_address(0x01), art_dmx(0, b"\0\0\x07"), source=B)
    core.show("artnet", b"\x09\0\0", source=A)
    assert core.look == b"\0\0\x07"
    core.wait(11)
    core.show("artnet", b"\x09\0\0", source=A)
    assert core.look == b"\x09\0\0"


def test_a_crowd_is_capped_and_displaces_no_sender_of_its_own_priority_or_higher():
    core = Core(1)
    core.show("e131", b"abc", source=A)
    for number in range(1000):
        core.send("e131", e131(1, bytes(3), cid=number.to_bytes(16), priority=number % 101), source=B)
    assert len(core.intake.mixer.senders) == 32
    assert set(core.frames) == {b"abc"}
    core.show("e131", b"xyz", source="10.0.0.3", priority=101)
    assert core.look == b"xyz"


@given(
    merge=st.sampled_from(["htp", "ltp", "first"]),
    senders=st.lists(
        st.tuples(st.integers(99, 101), st.binary(min_size=1, max_size=12)), min_size=1, max_size=5
    ),
)
def test_the_mix_agrees_with_a_plain_model(merge, senders):
    core = Core(4, channels_per_universe=5, merge=merge)
    for number, (priority, data) in enumerate(senders):
        core.show("e131", data, source=f"10.0.0.{number}", priority=priority, size=5)
        core.wait(0.04)

    def level(channel):
        bids = [(priority, data[channel]) for priority, data in senders if channel < len(data)] or [(0, 0)]
        tied = [level for priority, level in bids if priority == max(bids)[0]]
        return {"htp": max(tied), "ltp": tied[-1], "first": tied[0]}[merge]

    assert core.look == bytes(map(level, range(12)))
