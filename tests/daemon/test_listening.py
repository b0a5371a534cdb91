"""Every way that a packet can reach the daemon."""

import random
import socket

import pytest

from pixeld.net import udp
from pixeld_config.models.inputs import Input
from tests.support.daemon import Daemon, strip_config, wait_for
from tests.support.packets import e131, e131_sync, frame, grb

PROTOCOLS = ["artnet", "e131", "ddp"]


def noise(pixels, seed=0):
    return random.Random(seed).randbytes(3 * pixels)


def multicast(daemon, packets):
    for packet in packets:
        daemon.send("e131", [packet], to=f"239.255.{packet[113]}.{packet[114]}")


@pytest.mark.parametrize("bind", ["0.0.0.0", "192.0.2.1"])
def test_all_three_protocols_arrive_by_unicast_broadcast_and_multicast(tmp_path, lan, bind):
    ways = [(protocol, to) for to in (lan, "192.0.2.255", "255.255.255.255") for protocol in PROTOCOLS]
    with Daemon(tmp_path, strip_config(340, bind=bind, settings='merge = "ltp"')) as daemon:
        for seed, (protocol, to) in enumerate(ways):
            daemon.show(protocol, data := noise(340, seed), to=to)
            daemon.wait(lambda data=data: daemon.wire() == grb(data), f"{protocol} to {to}")
        multicast(daemon, frame("e131", data := noise(340, 99), 50))
        daemon.wait(lambda: daemon.wire() == grb(data), "multicast")


@pytest.mark.usefixtures("lan")
def test_multicast_goes_past_the_kernels_twenty_groups_a_socket(tmp_path):
    data = noise(61 * 10)
    config = strip_config(61 * 10, bind="0.0.0.0", settings="channels_per_universe = 30")
    with Daemon(tmp_path, config) as daemon:
        multicast(daemon, frame("e131", data, size=30))
        daemon.wait(lambda: daemon.wire() == grb(data), "all 61 universes")


@pytest.mark.usefixtures("lan")
def test_multicast_that_starts_one_universe_off_is_noticed(tmp_path):
    with Daemon(tmp_path, strip_config(170, bind="0.0.0.0")) as daemon:
        numbers = iter(range(10_000))

        def noticed():
            multicast(daemon, frame("e131", noise(170), next(numbers), first=2))
            return "input.e131.first_universe = 2" in daemon.log

        daemon.wait(noticed, "the fix")


def test_silence_names_a_port_that_another_program_has_opened_too(tmp_path, loopback):
    with Daemon(tmp_path, strip_config(1, web=True)) as daemon:
        assert "Another program" not in str(daemon.status()["problems"])
        with udp.listen(loopback, 4048):
            daemon.wait(lambda: "also has UDP port 4048" in str(daemon.status()["problems"]))


def test_a_ddp_read_that_is_not_supported_gets_an_empty_reply(tmp_path, loopback):
    with Daemon(tmp_path, strip_config(1)), socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.settimeout(30)
        sock.sendto(bytes.fromhex("42 00 00 f6 00000000 0000"), (loopback, 4048))
        assert sock.recv(1500)[:10] == bytes.fromhex("45 00 00 f6 00000000 0000")


def test_sync_is_heard_on_its_own_group_when_the_data_is_unicast(tmp_path, lan):
    with Daemon(tmp_path, strip_config(1, bind="0.0.0.0", web=True)) as daemon:
        numbers = iter(range(10_000))

        def synced():
            number = next(numbers)
            daemon.send("e131", [e131(1, b"abc", number, sync=63999)], to=lan)
            daemon.send("e131", [e131_sync(63999, number)], to="239.255.249.255")
            return any(sender["synced"] for sender in daemon.status()["senders"])

        daemon.wait(synced, "sync")


def test_a_loopback_bind_hears_nothing_from_the_network(tmp_path, lan):
    with Daemon(tmp_path, strip_config(2)) as daemon:
        for protocol in PROTOCOLS:
            for to in (lan, "192.0.2.255", "239.255.0.1"):
                daemon.show(protocol, b"\xff" * 6, to=to)
        daemon.show("ddp", b"\1\1\1")
        daemon.wait(lambda: daemon.wire() == b"\1\1\1\0\0\0")
        assert not any(0xFF in wire for _, wire in daemon.trace())


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.usefixtures("loopback")
def test_allow_shuts_out_every_other_address(tmp_path, protocol):
    with Daemon(tmp_path, strip_config(1, settings='allow = ["127.0.0.9", "127.1.0.0/16"]')) as daemon:
        for source, data in (("127.0.0.8", b"\xff" * 3), ("127.0.0.9", b"\1\0\0"), ("127.1.2.3", b"\0\0\2")):
            daemon.show(protocol, data, source=source)
        daemon.wait(lambda: daemon.wire() == b"\0\1\2")
        assert not any(0xFF in wire for _, wire in daemon.trace())


@pytest.mark.usefixtures("loopback")
def test_malformed_packets_are_logged_as_one_summary(tmp_path):
    junk = [random.Random(seed).randbytes(seed) for seed in range(9)] * 10 + [b"\xff" * 65_000]
    with Daemon(tmp_path, strip_config(1)) as daemon:
        for protocol in PROTOCOLS:
            daemon.send(protocol, junk)
        daemon.show("ddp", b"aaa")
        daemon.wait(lambda: daemon.wire() == b"aaa" and "alformed" in daemon.log)
    assert daemon.log.count("alformed") == 1
    assert {wire for _, wire in daemon.trace()} == {bytes(3), b"aaa"}


@pytest.mark.parametrize("linux", [True, False], ids=["recvmmsg", "recvfrom"])
def test_a_reader_gives_each_datagram_whole_with_its_origin(loopback, monkeypatch, linux):
    monkeypatch.setattr(udp, "LINUX", linux)
    read, sent = udp.reader(Input()), [bytes([size % 256]) * size for size in (*range(100), 65_000, 1)]
    with udp.listen(loopback, 0) as ours, socket.socket(type=socket.SOCK_DGRAM) as theirs:
        for packet in sent:
            theirs.sendto(packet, ours.getsockname())
        got = []
        wait_for(lambda: got.extend(zip(*read(ours), strict=True)) or len(got) == len(sent))
        assert [packet for packet, _ in got] == sent
        assert {(origin.address, origin.port) for _, origin in got} == {(loopback, theirs.getsockname()[1])}
        assert read(ours) == ([], [])
