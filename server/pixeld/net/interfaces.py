"""The machine's network interfaces."""

import socket
import struct
from contextlib import suppress
from dataclasses import dataclass

import ifaddr

from .udp import LINUX

_SIOCGIFFLAGS, _SIOCGIFHWADDR = 0x8913, 0x8927
_IFF_RUNNING = 0x40


@dataclass(frozen=True)
class Interface:
    """One that has an IPv4 address."""

    name: str
    index: int
    addresses: tuple[str, ...]
    running: bool
    mac: bytes


def interfaces(bind: str = "0.0.0.0") -> list[Interface]:
    """The interfaces that a bind address covers."""
    found = []
    for adapter in ifaddr.get_adapters():
        addresses = tuple(
            ip.ip for ip in adapter.ips if isinstance(ip.ip, str) and bind in ("0.0.0.0", ip.ip)
        )
        if addresses and adapter.index:
            flags = _ask(_SIOCGIFFLAGS, adapter.name)
            running = not flags or bool(struct.unpack_from("H", flags)[0] & _IFF_RUNNING)
            mac = _ask(_SIOCGIFHWADDR, adapter.name)[2:8].ljust(6, b"\0")
            found.append(Interface(adapter.name, adapter.index, addresses, running, mac))
    return found


def _ask(request: int, name: str) -> bytes:
    if LINUX:
        import fcntl

        with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            return fcntl.ioctl(sock, request, struct.pack("16s24x", name.encode()))[16:]
    return b""
