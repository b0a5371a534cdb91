"""Where one sender's frames end."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixeld.protocols.packets import Origin
from tests.support.core import Core
from tests.support.packets import art_dmx, art_sync, ddp, e131, e131_sync, frame

PROTOCOLS = ["artnet", "e131", "ddp"]
UNIVERSE_PROTOCOLS = ["artnet", "e131"]
GAP = 0.008


def flat(*levels, size=510):
    """A universe of each level."""
    return b"".join(bytes([level]) * size for level in levels)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_whole_frame_is_delivered_with_its_last_packet(protocol):
    core, data = Core(1024), random.Random(1).randbytes(3072)
    *early, last = frame(protocol, data)
    core.send(protocol, *early)
    assert core.frames == []
    core.send(protocol, last)
    assert core.frames == [data]


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
@given(orders=st.lists(st.permutations(range(5)), min_size=1, max_size=8))
def test_universes_in_any_order_never_tear(protocol, orders):
    core = Core(5 * 170)
    for number, order in enumerate(orders):
        packets = frame(protocol, flat(number + 1) * 5, number)
        core.send(protocol, *(packets[index] for index in order), apart=0.001)
        core.wait(0.02)
    assert core.frames == [flat(number + 1) * 5 for number in range(len(orders))]


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
def test_a_universe_that_never_comes_is_not_waited_for(protocol):
    core = Core(340)
    core.show(protocol, flat(1))
    core.wait(4 * GAP + 1e-6)
    assert core.frames == [flat(1, 0)]
    core.show(protocol, flat(2))
    assert core.look == flat(2, 0)


def test_a_sender_of_changed_universes_only_is_shown_at_full_rate():
    """QLC+ repeats a still Art-Net universe every two seconds."""
    core = Core(340)
    for number in range(200):
        level = number % 250 + 1
        still = [art_dmx(1, flat(7))] if number % 80 == 0 else []
        core.send("artnet", art_dmx(0, flat(level)), *still, apart=0.0005)
        core.wait(GAP)
        assert core.look == flat(level, 7)
        core.wait(0.025 - GAP)
    assert len(core.frames) == 200


def test_a_universe_that_has_stopped_is_soon_no_longer_awaited():
    core = Core(340)
    core.show("artnet", flat(1, 1))
    for _ in range(31):
        core.wait(0.1)
        core.show("artnet", flat(2))
    core.wait(0.1)
    core.show("artnet", flat(3))
    assert core.look == flat(3, 1)


def test_a_repeat_ends_the_frame_only_if_its_data_differs():
    core = Core(3 * 170)
    core.show("artnet", flat(1, 1, 1))
    core.wait(0.02)
    core.send("artnet", art_dmx(1, flat(2)), art_dmx(1, flat(2)), art_dmx(0, flat(2)))
    assert core.look == flat(1, 1, 1)
    core.send("artnet", art_dmx(1, flat(3)))
    assert core.look == flat(2, 2, 1)


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
@pytest.mark.parametrize("joined_at", range(1, 6))
@pytest.mark.parametrize("listed", [[1, 2, 3, 4, 5, 6], [6, 2, 4, 3, 5, 1]])
def test_joining_a_gapless_stream_mid_frame_soon_stops_tearing(protocol, joined_at, listed):
    core = Core(6 * 170, **{protocol: {"universes": listed}})
    packets = [packet for n in range(1, 11) for packet in frame(protocol, flat(n) * 6, n, first=1)]
    core.send(protocol, *packets[joined_at:], apart=0.004)
    assert core.frames[-8:] == [flat(number) * 6 for number in range(3, 11)]


def steady(protocol):
    core = Core(3 * 170)
    for _ in range(10):
        core.show(protocol, flat(1, 1, 1))
        core.wait(0.025)
    core.frames.clear()
    return core


@pytest.mark.parametrize("protocol", UNIVERSE_PROTOCOLS)
def test_a_steady_sender_may_stumble_in_the_middle_of_its_frames(protocol):
    core = steady(protocol)
    for level in (20, 21):
        core.send(protocol, *frame(protocol, flat(level) * 3, level), apart=0.03)
    assert core.frames == [flat(20) * 3, flat(21) * 3]


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_packet_never_joins_two_frames(lost):
    core = steady("e131")
    for level in (20, 21, 22):
        packets = frame("e131", flat(level) * 3, level)
        core.send("e131", *(packet for n, packet in enumerate(packets) if (level, n) != (20, lost)))
        core.wait(0.02)
    assert core.frames == [flat(*(1 if n == lost else 20 for n in range(3))), flat(21) * 3, flat(22) * 3]


def test_a_steady_sender_that_turns_to_changes_only_is_late_just_once():
    core = steady("artnet")
    core.show("artnet", flat(2))
    core.wait(4 * GAP + 1e-6)
    assert core.look == flat(2, 1, 1)
    core.show("artnet", flat(3))
    core.wait(GAP + 1e-6)
    assert core.look == flat(3, 1, 1)


def test_the_gap_is_a_setting():
    core = Core(340, gap_ms=30)
    core.show("artnet", flat(1, 1))
    core.wait(0.1)
    core.show("artnet", flat(2))
    core.wait(0.029)
    assert core.look == flat(1, 1)
    core.wait(0.002)
    assert core.look == flat(2, 1)


SYNCED = {
    "artnet": (lambda data, n: frame("artnet", data, n), lambda _: art_sync(), 4),
    "e131": (lambda data, n: frame("e131", data, n, sync=7000), lambda n: e131_sync(7000, n), 2.5),
    "ddp": (lambda data, _: [ddp(0, data, push=False)], lambda _: ddp(0, b"", kind=0x80), 2.5),
}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_data_waits_for_sync_only_while_syncs_arrive(protocol):
    packets, sync, patience = SYNCED[protocol]
    core = Core(340)
    core.send(protocol, *packets(flat(1, 1), 1))
    core.wait(0.05)
    assert core.look == flat(1, 1)

    core.send(protocol, sync(1), *packets(flat(2, 2), 2))
    core.wait(0.5)
    assert core.look == flat(1, 1)
    core.send(protocol, sync(2))
    assert core.look == flat(2, 2)

    for number in range(3, 3 + round(10 * patience) + 1):
        core.wait(0.1)
        core.send(protocol, *packets(flat(number, number), number))
    core.wait(GAP)
    assert core.look == flat(number, number)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_another_senders_sync_holds_nothing_back(protocol):
    packets, sync, _ = SYNCED[protocol]
    core = Core(340)
    for number in (1, 2):
        core.send(protocol, *packets(flat(number, number), number))
        core.send(protocol, sync(number), source="10.0.0.9")
        core.wait(0.05)
        assert core.look == flat(number, number)


@pytest.mark.parametrize(("settings", "held"), [({}, False), ({"sync_universe": 9}, True)])
def test_a_sync_universe_that_the_data_does_not_name_is_a_setting(settings, held):
    """xLights leaves the sync address of its data at 0."""
    core = Core(340, e131=settings)
    core.show("e131", flat(1, 1))
    core.send("e131", e131_sync(9, 1))
    core.wait(0.025)
    core.show("e131", flat(2, 2))
    assert core.look == (flat(1, 1) if held else flat(2, 2))
    assert ("239.255.0.9" in core.intake.e131.groups) == held


def test_a_program_on_this_machine_may_send_its_data_and_its_sync_from_two_addresses():
    core = Core(1)
    core.send("e131", e131(1, b"aaa", 1, sync=9), source="127.0.0.1")
    core.intake.receive("e131", [e131_sync(9)], Origin("192.0.2.1", local="192.0.2.1"), core.now)
    core.send("e131", e131(1, b"bbb", 2, sync=9), source="127.0.0.1")
    assert (core.look, core.drops) == (b"aaa", {})


def test_the_group_of_a_named_sync_address_is_joined():
    core = Core(340)
    core.send("e131", e131(1, flat(1), sync=63999))
    assert core.intake.e131.groups >= {"239.255.0.1", "239.255.0.2", "239.255.249.255"}
    assert core.requests


def test_ddp_that_never_pushes_is_shown():
    core = Core(960)
    for level in (1, 2, 3):
        core.send("ddp", *(ddp(offset, flat(level, size=1440), push=False) for offset in (0, 1440)))
        core.wait(0.025)
    assert core.frames == [flat(level, size=2880) for level in (1, 2, 3)]


def test_a_push_on_a_packet_past_the_map_still_ends_the_frame():
    core = Core(480)
    core.show("ddp", flat(5, size=2880))
    assert core.frames == [flat(5, size=1440)]


def test_an_empty_push_is_no_sender():
    core = Core()
    core.send("ddp", ddp(0, b""))
    assert not core.intake.mixer.senders


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_last_look_holds_when_data_stops(protocol):
    core = Core(340)
    core.show(protocol, flat(8, 9))
    core.wait(60)
    assert (core.look, core.live, core.intake.mixer.senders) == (flat(8, 9), 0, {})


@pytest.mark.parametrize("apart", [5e-6, 56e-6])
def test_a_lull_never_outlasts_the_rest_of_the_burst(apart):
    core, lulls = Core(145 * 170), []
    packets = frame("e131", flat(1) * 145)
    for left, packet in zip(range(144, -1, -1), packets, strict=True):
        core.send("e131", packet, apart=apart)
        lulls.append(core.intake.mixer.lull)
        assert lulls[-1] <= left * apart
    assert max(lulls) > 50 * apart
    assert lulls[-7:] == [0] * 7
