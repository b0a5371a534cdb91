"""A network that is late, changes, or cannot carry multicast. Each test has a namespace of its own."""

import socket
import struct
from pathlib import Path

import pytest

from pixeld.net import interfaces, udp
from pixeld.net.multicast import REJOIN_SECONDS, Memberships
from pixeld.status import monitor
from tests.faults.inside import inside
from tests.support.daemon import PATIENCE, strip_config
from tests.support.needs import not_under_qemu
from tests.support.network import LAN, LAN_ADDRESS, ip
from tests.support.packets import PORTS, ddp, e131

pytestmark = pytest.mark.usefixtures("lan")

IPV4, EVERY_TYPE = 0x0800, 3
ANYWHERE = strip_config(1, bind="0.0.0.0")


def multicast(universe, payload):
    """Send from the far end of the cable, as a console on the network would."""
    datagram = struct.pack(">HHHH", 50_000, PORTS["e131"], 8 + len(payload), 0) + payload
    header = struct.pack(
        ">BxH4xBB2x8B", 0x45, 20 + len(datagram), 1, 17, 192, 0, 2, 77, 239, 255, 0, universe
    )
    checksum = struct.pack(">H", -sum(struct.unpack(">10H", header)) % 0xFFFF)
    with socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM) as sock:
        group = bytes([1, 0, 0x5E, 0x7F, 0, universe])
        sock.sendto(header[:10] + checksum + header[12:] + datagram, ("lan0-far", IPV4, 0, 0, group))


async def multicast_lights(rig, level):
    numbers = iter(range(10**6))

    def shown():
        multicast(1, e131(1, bytes([level]) * 3, next(numbers)))
        return rig.wire() == bytes([level]) * 3

    await rig.until(shown)


def sysctl(name, value):
    Path("/proc/sys/net/ipv4", name).write_text(str(value))


@pytest.mark.parametrize("bind", ["0.0.0.0", LAN_ADDRESS])
@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        ("link del lan0", LAN),
        ("link set lan0-far down", "link set lan0-far up"),
        ("addr flush lan0", f"addr add {LAN_ADDRESS}/24 dev lan0"),
    ],
    ids=["no interface", "no link", "no address"],
)
async def test_a_network_that_comes_after_the_start(tmp_path, bind, fault, cure):
    ip(fault)
    async with inside(tmp_path, strip_config(1, bind=bind)) as rig:
        await rig.until(lambda: list(rig.problems) == ["no_network"])
        ip(cure)
        await rig.until(lambda: not rig.problems)
        await multicast_lights(rig, 7)
        await rig.lights(8, to=LAN_ADDRESS)


@pytest.mark.parametrize("bind", ["0.0.0.0", LAN_ADDRESS])
async def test_an_interface_that_is_made_again(tmp_path, bind):
    async with inside(tmp_path, strip_config(1, bind=bind)) as rig:
        await multicast_lights(rig, 7)
        ip(f"link del lan0{LAN}")
        await multicast_lights(rig, 8)
        assert not rig.problems


def test_a_late_switch_hears_the_silent_groups_again_and_the_others_are_never_left():
    sysctl("conf/lan0/force_igmp_version", 2)
    report, leave = 0x16, 0x17
    live, silent = "239.255.0.1", "239.255.0.2"
    memberships, links = Memberships(lambda: {live}), interfaces.interfaces(LAN_ADDRESS)
    with socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM) as switch:
        switch.bind(("lan0-far", EVERY_TYPE))
        switch.settimeout(PATIENCE)
        heard = []

        def hear(*wanted):
            heard.clear()
            while not set(wanted) <= set(heard):
                packet = switch.recv(2000)
                if packet[0] == 0x46 and packet[9] == socket.IPPROTO_IGMP:
                    heard.append((packet[24], socket.inet_ntoa(packet[28:32])))

        memberships.update({live, silent}, links, 0)
        hear((report, live), (report, silent))
        ip("link add wifi type veth peer name wifi-far\naddr add 198.51.100.1/24 dev wifi")
        memberships.update({live, silent}, interfaces.interfaces(), 1)
        memberships.update({live, silent}, interfaces.interfaces(), REJOIN_SECONDS)
        hear((leave, silent))
        assert (leave, live) not in heard
        hear((report, silent))
        assert (leave, live) not in heard
        memberships.close()


async def test_a_join_that_fails_is_reported_and_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr("pixeld.net.multicast.REJOIN_SECONDS", 0.1)
    sysctl("igmp_max_memberships", 0)
    async with inside(tmp_path, ANYWHERE) as rig:
        assert "igmp_max_memberships" in rig.problems["multicast_failed"]
        sysctl("igmp_max_memberships", 20)
        await multicast_lights(rig, 7)
        assert not rig.problems


async def test_a_port_that_is_taken_is_opened_once_it_is_free(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as squatter:
        squatter.bind(("0.0.0.0", PORTS["ddp"]))
        async with inside(tmp_path, ANYWHERE) as rig:
            assert "input.ddp.port" in rig.problems["port_failed"]
            await multicast_lights(rig, 7)
            squatter.close()
            await rig.until(lambda: "port_failed" not in rig.problems)
            await rig.lights(8)


@not_under_qemu("does not pass on SO_MEMINFO")
async def test_packets_that_the_kernel_drops(tmp_path, monkeypatch):
    monkeypatch.setattr(udp, "RECEIVE_BUFFER", 4096)
    async with inside(tmp_path, strip_config(1)) as rig:
        now = 0
        watcher = monitor.Monitor(rig.daemon.engine, lambda: now)
        watcher.tick()
        with rig.daemon.engine.lock:
            rig.send("ddp", [ddp(0, b"\7\7\7")] * 100)
        await rig.until(lambda: rig.wire() == b"\7\7\7")
        now = 1
        watcher.tick()
        (problem,) = watcher.status()["problems"]
        assert "net.core.rmem_max" in problem["fix"]
        assert watcher.status()["kernel_drops"] == 100 - rig.daemon.engine.intake.packets["ddp"] > 0

        for now in range(2, 7):  # noqa: B007
            watcher.tick()
        assert not watcher.status()["problems"]


BRIDGE = "link del lan0" + LAN.replace("lan0", "eth0")


@pytest.fixture
def container(tmp_path, monkeypatch):
    """The file by which a container's engine marks it."""
    mark = tmp_path / ".dockerenv"
    mark.touch()
    monkeypatch.setattr(interfaces, "CONTAINER_MARKS", [mark])
    return mark


@pytest.mark.usefixtures("container")
@not_under_qemu("does not pass on ethtool's ioctl")
async def test_a_bridge_network_is_a_problem_until_unicast_feeds_the_lights(tmp_path, caplog):
    ip(BRIDGE)
    async with inside(tmp_path, ANYWHERE) as rig:
        await rig.ticks()
        assert "network_mode: host" in rig.problems["bridge_network"]
        assert sum("multicast and broadcast" in message for message in caplog.messages) == 1
        await rig.lights(7)
        assert not rig.problems
        assert "bridge_network" in rig.notes


@pytest.mark.parametrize(
    ("links", "marked", "bind"),
    [
        (BRIDGE, False, "0.0.0.0"),
        ("", True, "0.0.0.0"),
        (BRIDGE + "link add docker0 type bridge\naddr add 172.17.0.1/16 dev docker0", True, LAN_ADDRESS),
        ("link del lan0\nlink add eth0 type bridge\naddr add 192.0.2.1/24 dev eth0", True, "0.0.0.0"),
        (BRIDGE, True, "127.0.0.1"),
    ],
    ids=["no container", "a plain namespace", "host networking", "an eth0 that is no veth", "loopback only"],
)
async def test_no_other_network_is_taken_for_a_bridge(tmp_path, container, links, marked, bind):
    ip(links)
    if not marked:
        container.unlink()
    async with inside(tmp_path, strip_config(1, bind=bind)) as rig:
        assert "bridge_network" not in rig.problems | rig.notes
