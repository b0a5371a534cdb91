"""FPP's ping, the only answer from which xLights takes a controller's number of channels."""

import struct
from ipaddress import IPv4Address

from .packets import fit

PORT = 32320

# ID, packet type, length of the rest; then version, subtype, hardware, major, minor, mode, address,
# host name, version as text, model and channel ranges
_HEADER = struct.Struct("<4sBH")
_BODY = struct.Struct(">BBBHHB4s65s41s41s41s")
_PING, _VERSION, _BRIDGE = 4, 2, 1
_UNKNOWN_HARDWARE = 0  # which keeps us out of FPP Connect, as we play no sequences


def build_ping(name: str, address: str, version: str, channels: int) -> bytes:
    texts = fit(name, 65), fit(version, 41), b"pixeld", b"0-%d" % (channels - 1)
    body = _BODY.pack(_VERSION, 0, _UNKNOWN_HARDWARE, 0, 0, _BRIDGE, IPv4Address(address).packed, *texts)
    return _HEADER.pack(b"FPPD", _PING, len(body)) + body
