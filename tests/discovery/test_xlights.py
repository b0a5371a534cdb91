"""The Discover button, as a model written from xLights' source."""

import json
import select
import socket

import pytest

from tests.support.daemon import PATIENCE, strip_config
from tests.support.packets import artnet

FPP, ARTNET, DDP = 32320, 6454, 4048
STATUS, CONFIG = (bytes([0x42, 0, 0, target, 0, 0, 0, 0, 0, 0]) for target in (251, 250))


def text(field):
    return field[: field.index(0)].decode()


class Discover:
    """It asks from each protocol's port and from a random one, and reads them in this order."""

    def __init__(self, udp):
        self.entries = []
        self.sockets = {port: [udp(port), udp(0, "192.0.2.1")] for port in (FPP, ARTNET, DDP)}
        for port, packet in [(ARTNET, artnet(0x2000, b"\x10\0")), (DDP, STATUS), (DDP, CONFIG)]:
            for sock in self.sockets[port]:
                sock.sendto(packet, ("255.255.255.255", port))

    def listen(self, until):
        handlers = {FPP: self._ping, ARTNET: self._artnet, DDP: self._ddp}
        ports = {sock: port for port, sockets in self.sockets.items() for sock in sockets}
        while ready := select.select(list(ports), [], [], 0 if until(self.entries) else PATIENCE)[0]:
            for sock in filter(ready.__contains__, ports):
                while select.select([sock], [], [], 0)[0]:
                    packet, (source, _) = sock.recvfrom(1500)
                    handlers[ports[sock]](packet, source)

    def _add(self, address, name, protocol):
        self.entries.append({"address": address, "name": name, "protocol": protocol, "channels": 510})
        return self.entries[-1]

    def _find(self, **wanted):
        return next((entry for entry in self.entries if wanted.items() <= entry.items()), None)

    def _ping(self, packet, _):
        assert (packet[:5], int.from_bytes(packet[5:7], "little") + 7) == (b"FPPD\4", len(packet))
        assert packet[9] == 0  # any other hardware type has effects of its own
        address = socket.inet_ntoa(packet[15:19])
        entry = self._find(address=address) or self._add(address, text(packet[19:]), "E131")
        first, last = map(int, text(packet[166:]).split("-"))
        entry["channels"] = max(last - first + 1, 512)

    def _artnet(self, packet, _):
        if packet[9] != 0x21:
            return
        address, name = socket.inet_ntoa(packet[10:14]), text(packet[26:])
        universe = packet[18] << 8 | packet[19] << 4 | packet[190] & 0xF
        if not (entry := self._find(address=address, name=name, protocol="ArtNet")):
            self._add(address, name, "ArtNet")["universes"] = [universe]
        elif packet[174] & 0x80 and universe == entry["universes"][-1] + 1:
            entry["universes"].append(universe)
            entry["channels"] += 510

    def _ddp(self, packet, source):
        if packet[0] & 0x02:
            return
        entry = self._find(address=source) or self._add(source, f"DDP_{source}", "DDP")
        document = json.loads(text(packet[10:]))
        if packet[3] == 251:
            entry["vendor"] = document["status"]["man"], document["status"]["mod"]
            self.sockets[DDP][0].sendto(CONFIG, (source, DDP))
        else:
            entry.pop("universes", None)
            entry.update(protocol="DDP", channels=0 if "ports" in document["config"] else 512)


AS_DDP = {"protocol": "DDP", "channels": 3072, "vendor": ("pixeld", "pixeld")}
AS_ARTNET = {"protocol": "ArtNet", "channels": 3570, "universes": list(range(14, 21))}


@pytest.mark.parametrize(
    ("settings", "expected", "slow"),
    [
        ("", AS_DDP, False),
        ("", AS_DDP, True),
        ("artnet.enabled = false", AS_DDP, True),
        ("ddp.enabled = false\nartnet.first_universe = 14", AS_ARTNET, False),
    ],
    ids=["default", "xLights is slow to read", "no Art-Net", "no DDP"],
)
def test_discover_lists_one_controller_with_our_name_and_size(node, udp, settings, expected, slow):
    node(strip_config(1024, bind="0.0.0.0", settings=settings))
    entry = {"address": "192.0.2.2", "name": "test"} | expected
    discover = Discover(udp)
    if slow:
        assert select.select(discover.sockets[DDP][1:], [], [], PATIENCE)[0]
    discover.listen(until=lambda entries: entry in entries)
    assert discover.entries == [entry]
