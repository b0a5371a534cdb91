"""Silence, rival senders and dropped packets."""

import logging

import pytest

from pixeld.protocols.packets import Origin
from tests.status.rig import Rig, picture, stream
from tests.support.packets import art_address, ddp, e131, e131_sync

DATA = picture(340)
CONSOLE = Origin("10.0.0.1")


def test_with_nothing_received_it_says_where_to_aim(caplog):
    rig = Rig(340)
    rig.play(2)
    assert rig.problem["code"] == "no_data"
    assert "10.0.0.9: E1.31 universes 1-2, or Art-Net universes 0-1, or DDP port 4048" in rig.problem["fix"]
    assert not caplog.records, "a sender may be about to start"
    rig.play(30)
    assert len(caplog.records) == 1
    rig.play(0.1, stream("ddp", DATA))
    assert not rig.problems


def test_a_bind_to_loopback_is_pointed_out():
    assert "input.bind keeps other machines out" in Rig(bind="127.0.0.1").problem["fix"]


def test_so_is_having_every_protocol_off():
    off = {"enabled": False}
    assert "input.ddp.enabled" in Rig(e131=off, artnet=off, ddp=off).problem["fix"]


def test_the_higher_priority_is_named_as_the_winner_until_it_stops():
    desk = stream("e131", b"\xff" * 1020, priority=200, name=b"desk")
    spare = stream("e131", b"\x0a" * 510, priority=100, name=b"spare", source="10.0.0.2")
    rig = Rig(340)
    rig.play(1, spare, desk)
    assert rig.problem["message"] == (
        "2 senders are driving channels 1-510: 'desk' at 10.0.0.1 (E1.31) and 'spare' at 10.0.0.2 (E1.31). "
        "'desk' at 10.0.0.1 (E1.31) wins, with priority 200 against 100."
    )
    assert [sender["shown"] for sender in rig.monitor.status()["senders"]] == [False, True]
    rig.play(2.7, desk)
    assert not rig.problems


@pytest.mark.parametrize(
    ("merge", "words"),
    [("htp", "higher level wins"), ("ltp", "latest frame wins"), ("first", "10.0.0.1 (DDP) wins")],
)
def test_a_tie_states_its_rule_and_the_key_that_ends_it(merge, words):
    rig = Rig(340, merge=merge)
    senders = stream("ddp", DATA), stream("artnet", b"\xff" * 1020, source="10.0.0.2")
    rig.play(1, *senders)
    assert words in rig.problem["message"]
    assert "input.ddp.priority or input.artnet.priority" in rig.problem["fix"]

    rig.obey("input.ddp.priority = 150")
    rig.play(1, *senders)
    assert "10.0.0.1 (DDP) wins, with priority 150 against 100" in rig.problem["message"]
    assert rig.shown == DATA


def test_two_art_net_senders_are_not_offered_the_priority_that_they_share():
    rig = Rig(340)
    rig.play(1, stream("artnet", DATA), stream("artnet", DATA, source="10.0.0.2"))
    assert "priority" not in rig.problem["fix"]
    assert "input.allow" in rig.problem["fix"]


@pytest.mark.parametrize(
    ("code", "protocol", "packet", "origin", "words"),
    [
        ("not_allowed", "ddp", ddp(0, DATA), CONSOLE._replace(allowed=False), "input.allow"),
        ("preview", "e131", e131(1, DATA[:510], options=0x80), CONSOLE, "blind"),
        ("other_id", "ddp", ddp(0, DATA, target=2), CONSOLE, "destination ID"),
        ("malformed", "e131", ddp(0, DATA), CONSOLE, "protocol and port"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_packets_that_are_dropped_are_explained(code, protocol, packet, origin, words):
    rig = Rig(340)
    rig.play(1, lambda _: [(protocol, packet, origin)])
    assert "10.0.0.1" in rig.problems[code]["message"]
    assert words in rig.problems[code]["fix"]
    rig.play(3)
    assert code not in rig.problems


def test_a_refused_sender_beside_a_running_show_is_only_a_note():
    rig = Rig(340)
    rig.play(2, stream("ddp", DATA), lambda _: [("ddp", ddp(0, DATA), Origin("10.9.9.9", allowed=False))])
    assert not rig.alarms
    assert "10.9.9.9" in rig.notes["not_allowed"]["message"]


def test_packets_that_come_twice_are_a_note():
    rig, sender = Rig(340), stream("e131", DATA)
    rig.play(1, sender, sender)
    assert not rig.alarms
    assert "out_of_order" in rig.notes


def test_a_cancelled_merge_says_who_is_ignored():
    rig, senders = Rig(340), (stream("artnet", DATA), stream("artnet", DATA, source="10.0.0.2"))
    rig.play(1, *senders)
    rig.receive("artnet", art_address(0x01), CONSOLE)
    rig.play(1, *senders)
    assert "10.0.0.2" in rig.notes["merge_cancelled"]["message"]
    assert not rig.problems


def test_sync_that_the_data_does_not_name():
    rig = Rig(340)
    senders = stream("e131", DATA), lambda number: [("e131", e131_sync(9, number), CONSOLE)]
    rig.play(1, *senders)
    assert "input.e131.sync_universe" in rig.notes["unnamed_sync"]["fix"]
    rig.obey("input.e131.sync_universe = 9")
    rig.play(1, *senders)
    assert not rig.notes
    assert rig.monitor.status()["senders"][0]["synced"]


def test_a_crowd_of_senders_is_told_of_briefly():
    rig = Rig(170)
    rig.play(0.2, *(stream("e131", DATA[:510], source=f"10.0.1.{n}") for n in range(40)))
    assert "input.allow" in rig.problems["too_many_senders"]["fix"]
    assert "and 29 more" in rig.problems["two_senders"]["message"]


def test_a_name_from_the_network_stays_text():
    rig = Rig(340)
    rig.play(1, stream("e131", DATA, name=b"a\nb\x1b[2J %s {first}"), stream("ddp", DATA))
    assert r"'a\nb\x1b[2J %s {first}'" in rig.problem["message"]
    assert rig.monitor.status()["senders"][0]["name"] == r"a\nb\x1b[2J %s {first}"


def test_a_problem_that_comes_and_goes_is_logged_once_until_it_has_stayed_away(caplog):
    caplog.set_level(logging.WARNING)
    rig, show = Rig(170), stream("ddp", DATA[:510])
    for number in range(5):
        rig.play(2, show, stream("ddp", DATA[:510], source=f"10.0.1.{number}"))
        rig.play(4, show)
        assert not rig.problems
    assert len(caplog.records) == 1
    rig.wait(3601)
    rig.play(2, show)
    rig.play(2, show, stream("e131", DATA[:510]))
    assert len(caplog.records) == 2


def test_the_status_needs_no_lock_of_the_receive_thread():
    rig = Rig(340)
    rig.engine.lock = rig.engine.receiver.lock = None  # so that taking it fails
    rig.play(4, stream("e131", DATA))
    (sender,) = rig.monitor.status()["senders"]
    assert (sender["universes"], sender["channels"], sender["fps"]) == (
        "1-2",
        "1-1020",
        pytest.approx(10, 0.1),
    )
