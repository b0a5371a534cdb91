"""ArtPollReply, read as the specification lays it out, and a config that gives many."""

import socket
from typing import NamedTuple

from tests.support.daemon import strip_config


def listing(first, count):
    universes = f"artnet.universes = [{{ universe = {first}, count = {count} }}]"
    return strip_config(1, bind="0.0.0.0", settings=universes)


class Reply(NamedTuple):
    """The fields that consoles go by."""

    address: str
    name: str
    bind_index: int
    universes: list
    locating: bool

    @classmethod
    def of(cls, packet):
        assert packet[:10] == b"Art-Net\0\x00\x21"
        assert len(packet) == 239
        assert packet[10:14] == packet[207:211]
        ports = range(int.from_bytes(packet[172:174]))
        assert len(ports) <= 4
        assert all(packet[174 + port] == 0x80 for port in ports)
        universes = [packet[18] << 8 | packet[19] << 4 | packet[190 + port] & 0xF for port in ports]
        name = packet[26:44][: packet[26:44].index(0)].decode()
        return cls(socket.inet_ntoa(packet[10:14]), name, packet[211], universes, packet[23] >> 6 == 1)


def next_reply(sock):
    """The next reply and its source, past any poll of our own that comes back."""
    while True:
        packet, source = sock.recvfrom(1500)
        if packet[9] == 0x21:
            return Reply.of(packet), source
