"""ANSI E1.31 (streaming ACN), and its 0.2 draft."""

import struct
from dataclasses import dataclass

from .packets import MalformedError, PacketError, c_string

LEVELS, PRIORITIES = 0x00, 0xDD  # start codes
PREVIEW, TERMINATED = 0x80, 0x40  # options
UNIVERSES = range(1, 64_000)
CID = slice(22, 38)
HEADER = struct.Struct(">111sBBH11s")  # of a data packet, round its sequence, options and universe

_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\0\0\0"
_ROOT = struct.Struct(">16s2xI16s2xI")  # preamble, root vector, CID, framing vector
_DATA, _DRAFT, _SYNC, _DISCOVERY = (4, 2), (3, 2), (8, 1), (8, 2)
# priority, sync address, sequence, options, universe, DMP header, count, start code
_DATA_FIELDS = struct.Struct(">108xBHBBH2x6sHB")
_DMP = b"\x02\xa1\x00\x00\x00\x01"
# priority, sequence, universe, DMP vector and type, start code, count
_DRAFT_FIELDS = struct.Struct(">76xBBH2x2sH2xH")


@dataclass(slots=True)
class Data:
    """One universe's slots: levels or priorities, as the start code says."""

    cid: bytes
    universe: int
    sequence: int
    priority: int
    sync_address: int
    options: int
    start_code: int
    slots: bytes


@dataclass(frozen=True)
class Sync:
    """Show the data that named this address."""

    cid: bytes
    sequence: int
    address: int


def parse(packet: bytes) -> Data | Sync:
    if len(packet) < 49:
        raise MalformedError("short_header")
    preamble, root, cid, framing = _ROOT.unpack_from(packet)
    if preamble != _PREAMBLE:
        raise MalformedError("wrong_protocol")
    vectors = root, framing
    if vectors == _DATA:
        data = _parse_data(packet, cid)
    elif vectors == _DRAFT:
        data = _parse_draft(packet, cid)
    elif vectors == _SYNC:
        return Sync(cid, packet[44], _universe(int.from_bytes(packet[45:47])))
    else:
        raise PacketError("discovery") if vectors == _DISCOVERY else MalformedError("bad_vector")
    if data.priority > 200:
        raise MalformedError("bad_priority")
    if not 0 < data.universe < 64_000 or data.sync_address >= 64_000:
        raise MalformedError("bad_universe")
    return data


def _parse_data(packet: bytes, cid: bytes) -> Data:
    if len(packet) < 126:
        raise MalformedError("short_header")
    priority, sync, sequence, options, universe, dmp, count, code = _DATA_FIELDS.unpack_from(packet)
    if dmp != _DMP:
        raise MalformedError("bad_vector")
    if not 0 < count <= 513 or len(packet) < 125 + count:
        raise MalformedError("bad_length")
    return Data(cid, universe, sequence, priority, sync, options, code, packet[126 : 125 + count])


def _parse_draft(packet: bytes, cid: bytes) -> Data:
    if len(packet) < 90:
        raise MalformedError("short_header")
    priority, sequence, universe, dmp, code, count = _DRAFT_FIELDS.unpack_from(packet)
    if dmp != _DMP[:2]:
        raise MalformedError("bad_vector")
    if count > 512 or len(packet) < 90 + count:
        raise MalformedError("bad_length")
    return Data(cid, universe, sequence, priority, 0, 0, code, packet[90 : 90 + count])


def _universe(number: int) -> int:
    if number not in UNIVERSES:
        raise MalformedError("bad_universe")
    return number


def source_name(packet: bytes) -> str:
    """The name in a data packet that `parse` has accepted."""
    return c_string(packet[44 : 76 if packet[21] == _DRAFT[0] else 108])


def group(universe: int) -> str:
    """The multicast group of a universe or sync address."""
    return f"239.255.{universe >> 8}.{universe & 0xFF}"
