"""Art-Net 4."""

import struct
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address
from itertools import groupby

from .packets import MalformedError, PacketError, fit

PORT = 6454
CANCEL_MERGE, INDICATE_NORMAL, INDICATE_MUTE, INDICATE_LOCATE = 1, 2, 3, 4  # ArtAddress commands
MAX_REPLIES = 255  # to one poll: each needs its own bind index
DMX_HEADER = struct.Struct("<12sBBH2s")  # round its sequence, Physical and Port-Address

_ID = b"Art-Net\0"
_VERSION = 14
_POLL, _POLL_REPLY, _DMX, _SYNC, _ADDRESS = 0x2000, 0x2100, 0x5000, 0x5200, 0x6000
_HEADER = struct.Struct("<8sHBB")  # ID, opcode, version high and low
_DMX_FIELDS = struct.Struct(">12xBxBBH")  # sequence, SubUni, Net, length
_TARGETED = 0x20


@dataclass(slots=True)
class ArtDmx:
    """One universe's levels."""

    universe: int
    sequence: int
    data: bytes


@dataclass(frozen=True)
class ArtSync:
    """Show what has been sent."""


@dataclass(frozen=True)
class ArtPoll:
    """Who is there? Only nodes with a universe among `targets` should answer."""

    targets: range = range(32_768)


@dataclass(frozen=True)
class ArtAddress:
    """A command for the node. Its names and addresses are not read: the network cannot configure us."""

    command: int


def parse(packet: bytes) -> ArtDmx | ArtSync | ArtPoll | ArtAddress:
    if len(packet) < 14:
        raise MalformedError("short_header")
    identifier, opcode, version_high, version = _HEADER.unpack_from(packet)
    if identifier != _ID:
        raise MalformedError("wrong_protocol")
    if opcode not in {_DMX, _SYNC, _POLL, _ADDRESS}:
        raise PacketError("other_opcode")
    if version < _VERSION and not version_high:
        raise MalformedError("bad_version")
    if opcode == _DMX:
        return _parse_dmx(packet)
    if opcode == _SYNC:
        return ArtSync()
    if opcode == _POLL:
        if packet[12] & _TARGETED and len(packet) >= 18:
            top, bottom = struct.unpack_from(">HH", packet, 14)
            return ArtPoll(range(bottom, top + 1))
        return ArtPoll()
    if len(packet) < 107:
        raise MalformedError("bad_length")
    return ArtAddress(packet[106])


def _parse_dmx(packet: bytes) -> ArtDmx:
    if len(packet) < 18:
        raise MalformedError("short_header")
    sequence, sub_uni, net, length = _DMX_FIELDS.unpack_from(packet)
    if not 0 < length <= 512 or len(packet) < 18 + length:  # odd lengths are against the rules, but real
        raise MalformedError("bad_length")
    if net > 0x7F:
        raise MalformedError("bad_universe")
    return ArtDmx(net << 8 | sub_uni, sequence, packet[18 : 18 + length])


def build_dmx(universe: int, sequence: int, data: bytes) -> bytes:
    data += bytes(len(data) % 2)
    fields = _DMX_FIELDS.pack(sequence, universe & 0xFF, universe >> 8, len(data))
    return _HEADER.pack(_ID, _DMX, 0, _VERSION) + fields[_HEADER.size :] + data


@dataclass(frozen=True)
class Node:
    """What a poll reply says of us."""

    name: str
    address: str
    mac: bytes
    universes: Collection[int]
    active: Collection[int]  # the universes that are being sent
    has_web: bool
    locating: bool
    ltp: bool
    refresh_hz: int


def build_poll_replies(node: Node, poll: ArtPoll) -> list[bytes]:
    """A reply for each universe, as xLights reads only a reply's first; four to a reply if there are many.

    Those that still do not fit are left to a targeted poll.
    """
    if not node.universes:
        return [_poll_reply(node, 1, [])] if poll == ArtPoll() else []
    each = 1 if len(node.universes) <= MAX_REPLIES else 4
    subnets = [list(subnet) for _, subnet in groupby(sorted(node.universes), lambda universe: universe >> 4)]
    pages = [subnet[i : i + each] for subnet in subnets for i in range(0, len(subnet), each)]
    wanted = [(i, page) for i, page in enumerate(pages) if any(universe in poll.targets for universe in page)]
    return [_poll_reply(node, i % MAX_REPLIES + 1, page) for i, page in wanted[:MAX_REPLIES]]


def _poll_reply(node: Node, bind_index: int, universes: Sequence[int]) -> bytes:
    """One reply, for up to four universes that share their Net and Sub-Net."""
    address, first = IPv4Address(node.address).packed, universes[0] if universes else 0
    fields = {
        0: _ID + struct.pack("<H4sH", _POLL_REPLY, address, PORT),
        16: bytes([0, 1, first >> 8, first >> 4 & 0xF, 0x00, 0xFF]),  # firmware, Net, Sub-Net, OEM unknown
        23: bytes([(0x40 if node.locating else 0xC0) | 0x10]),  # indicators; addresses are set locally
        26: fit(node.name, 18),
        44: fit(f"{node.name} (pixeld)", 64),
        108: b"#0001 [0000] OK",
        173: bytes([len(universes), *[0x80] * len(universes)]),  # each port is an output
        182: bytes(0x80 * (universe in node.active) | 0x02 * node.ltp for universe in universes),
        190: bytes(universe & 0xFF for universe in universes),  # OLA compares the Sub-Net bits here too
        201: node.mac + address + bytes([bind_index, 0x08 | node.has_web]),  # 0x08: 15-bit addresses
        213: b"\xc0" * len(universes),  # no RDM, continuous output
        226: struct.pack(">H", node.refresh_hz),
    }
    reply = bytearray(239)
    for offset, field in fields.items():
        reply[offset : offset + len(field)] = field
    return bytes(reply)
