"""The Distributed Display Protocol."""

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from .packets import MalformedError, PacketError

PORT = 4048
CONFIG, STATUS = 250, 251  # the IDs that discovery asks for

_VERSION_MASK, _VERSION = 0xC0, 0x40
_TIMECODE, _STORAGE, _REPLY, _QUERY, _PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
_DISPLAY, _ALL = 1, 255
_RGB = 0x0B
_USUAL_LENGTH = 1440
_HEADER = struct.Struct(">BBBBIH")  # flags, sequence, type, ID, offset, length


@dataclass(slots=True)
class Write:
    """Bytes for the display. Its type byte is not read: senders fill it in wrongly, or not at all."""

    offset: int
    data: bytes
    push: bool


@dataclass(frozen=True)
class Query:
    """A request to read from an ID."""

    target: int


def parse(packet: bytes) -> Write | Query:
    if len(packet) < _HEADER.size:
        raise MalformedError("short_header")
    flags, _, _, target, offset, length = _HEADER.unpack_from(packet)
    if flags & _VERSION_MASK != _VERSION:
        raise MalformedError("bad_version")
    if flags & (_REPLY | _STORAGE):
        raise PacketError("other_opcode")
    if flags & _QUERY:
        return Query(target)
    begin = 14 if flags & _TIMECODE else 10
    if len(packet) < begin + length:
        raise MalformedError("bad_length")
    if target not in {_DISPLAY, _ALL}:
        raise PacketError("other_id")
    return Write(offset, packet[begin : begin + length], bool(flags & _PUSH))


def build_frame(offset: int, sequence: int, data: bytes) -> Iterator[bytes]:
    """The packets of one RGB frame, with the push on the last."""
    for begin in range(0, len(data), _USUAL_LENGTH):
        chunk = data[begin : begin + _USUAL_LENGTH]
        flags = _VERSION | (_PUSH if begin + len(chunk) == len(data) else 0)
        yield _HEADER.pack(flags, sequence, _RGB, _DISPLAY, offset + begin, len(chunk)) + chunk


def build_reply(target: int, document: object) -> bytes:
    """With no document, it says that the ID cannot be read."""
    body = b"" if document is None else json.dumps(document, separators=(",", ":")).encode()
    # xLights reads the body as a C string from a buffer that it reuses, so a NUL follows it.
    return _HEADER.pack(_VERSION | _REPLY | _PUSH, 0, 0, target, 0, len(body)) + body + b"\0"
