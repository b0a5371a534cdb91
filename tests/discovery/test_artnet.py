"""Polls and commands, as a console sends them."""

import select

import pytest

from pixeld.discovery.limiter import Limiter
from pixeld.protocols import artnet
from tests.discovery.replies import Reply, listing, next_reply
from tests.support.daemon import Daemon, strip_config
from tests.support.network import ip
from tests.support.packets import art_address, art_poll

EVERYWHERE = "0.0.0.0"


def replies(universes, targets=None, name="test"):
    node = artnet.Node(name, "192.0.2.2", bytes(6), universes, (), False, False, False, 30)
    return [Reply.of(packet) for packet in artnet.build_poll_replies(node, artnet.parse(art_poll(targets)))]


@pytest.mark.parametrize(
    "universes", [[], [32767], range(14, 30), range(255), range(250, 506), range(1020), range(0, 32768, 129)]
)
def test_every_universe_is_declared_once_under_distinct_bind_indexes(universes):
    found = replies(universes)
    assert [universe for reply in found for universe in reply.universes] == list(universes)
    assert [reply.bind_index for reply in found] == list(range(1, len(found) + 1))
    assert found


def test_universes_past_the_last_bind_index_answer_a_targeted_poll():
    assert [reply.bind_index for reply in replies(range(4096))] == list(range(1, 256))
    assert [reply.universes for reply in replies(range(4096), (4090, 4091))] == [[4088, 4089, 4090, 4091]]


def test_a_targeted_poll_gets_only_its_own_replies():
    assert [(reply.bind_index, reply.universes) for reply in replies(range(14, 30), (0, 14))] == [(1, [14])]
    assert replies(range(14, 30), (30, 99)) == replies([], (0, 5)) == []


def test_a_long_name_is_cut_between_characters():
    assert replies([0], name="é" * 40)[0].name == "é" * 8


@pytest.mark.parametrize(("first", "count", "pages"), [(14, 16, 16), (0, 380, 95)])
def test_a_console_finds_every_universe(node, udp, first, count, pages):
    node(listing(first, count))
    console = udp(6454)
    console.sendto(art_poll(), ("192.0.2.255", 6454))
    found = [next_reply(console)[0] for _ in range(pages)]
    assert sorted(u for reply in found for u in reply.universes) == list(range(first, first + count))
    assert len({reply.bind_index for reply in found}) == pages


def test_a_reply_names_and_leaves_from_the_address_that_was_asked(node, udp):
    node(strip_config(1, bind=EVERYWHERE), second_link=True)
    for source, asked, answering in [
        ("192.0.2.1", "255.255.255.255", "192.0.2.2"),
        ("198.51.100.1", "255.255.255.255", "198.51.100.2"),
        ("198.51.100.1", "198.51.100.255", "198.51.100.2"),
        ("198.51.100.1", "198.51.100.3", "198.51.100.3"),
    ]:
        console = udp(0, source)
        console.sendto(art_poll(), (asked, 6454))
        reply, origin = next_reply(console)
        assert (reply.address, origin) == (answering, (answering, 6454))


def test_a_poll_from_another_port_is_answered_there_and_on_6454(node, udp):
    node(strip_config(1, bind=EVERYWHERE))
    listening, asking = udp(6454), udp()
    asking.sendto(art_poll(), ("192.0.2.2", 6454))
    assert next_reply(asking) == next_reply(listening)


def test_a_console_that_opened_the_port_first_on_this_machine_gets_its_reply(lan, udp, tmp_path):
    console = udp(6454)
    with Daemon(tmp_path, strip_config(1, bind=EVERYWHERE)):
        console.sendto(art_poll(), ("192.0.2.255", 6454))
        reply, origin = next_reply(console)
    assert (reply.address, origin) == (lan, ("127.0.0.1", 6454))  # OLA ignores its own address


@pytest.mark.parametrize(
    ("bind", "settings", "heard", "unheard"),
    [
        ("127.0.0.1", "", "127.0.0.1", "192.0.2.1"),
        (EVERYWHERE, 'allow = ["192.0.2.1"]', "192.0.2.1", "192.0.2.7"),
    ],
    ids=["bind", "allow"],
)
def test_the_config_narrows_who_is_answered(lan, udp, tmp_path, bind, settings, heard, unheard):
    ip("addr add 192.0.2.7/24 dev lan0")
    welcome, stranger = udp(0, heard), udp(0, unheard)
    status_query = bytes.fromhex("420000fb 00000000 0000")
    with Daemon(tmp_path, strip_config(1, bind=bind, settings=settings)):
        for address in (lan, "255.255.255.255"):
            stranger.sendto(art_poll(), (address, 6454))
            stranger.sendto(status_query, (address, 4048))
        welcome.sendto(art_poll(), (heard, 6454))
        assert next_reply(welcome)[0].address == heard
        welcome.sendto(status_query, (heard, 4048))
        assert b"pixeld" in welcome.recv(1500)
        assert select.select([stranger], [], [], 0)[0] == []


def test_locate_runs_the_identify_pattern_until_it_is_ended(loopback, udp, tmp_path):
    with Daemon(tmp_path, strip_config(10)) as daemon:
        console = udp()
        console.sendto(art_address(4), (loopback, 6454))
        assert next_reply(console)[0].locating
        daemon.wait(lambda: any(daemon.wire()), "the pattern")
        console.sendto(art_address(2), (loopback, 6454))
        assert not next_reply(console)[0].locating
        daemon.wait(lambda: not any(daemon.wire()), "dark")


def test_a_noisy_address_does_not_starve_another(loopback, udp, tmp_path):
    with Daemon(tmp_path, strip_config(1)):
        noisy, quiet = udp(0, "127.0.0.2"), udp(0, "127.0.0.3")
        for sock in [noisy] * 200 + [quiet]:
            sock.sendto(art_poll(), (loopback, 6454))
        assert next_reply(quiet)[0].name == "test"


def test_each_asker_gets_a_burst_and_then_five_answers_a_second():
    limiter = Limiter()
    answered = [ms for ms in range(10_000) if limiter.admit("noisy", 1, ms / 1000)]
    assert answered[:10] == list(range(10))
    assert 58 <= len(answered) <= 61
    assert limiter.admit("quiet", 1, 10.0)


def test_a_console_that_polls_a_large_node_every_three_seconds_is_always_answered():
    limiter = Limiter()
    assert all(limiter.admit("console", 255, now) for now in range(0, 600, 3))


def test_many_addresses_together_are_bounded_too():
    limiter = Limiter()
    packets = sum(255 for ms in range(10_000) if limiter.admit(ms, 255, ms / 1000))
    assert 20_000 < packets < 25_000
