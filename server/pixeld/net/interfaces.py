"""The machine's network interfaces."""

import re
import socket
import struct
from array import array
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import ifaddr

from pixeld.protocols.packets import EVERYWHERE, c_string

from .udp import LINUX

CONTAINER_MARKS = (Path("/.dockerenv"), Path("/run/.containerenv"))

_SIOCGIFFLAGS, _SIOCGIFHWADDR, _SIOCETHTOOL = 0x8913, 0x8927, 0x8946
_IFF_RUNNING = 0x40
_GET_DRIVER_INFO = 3


@dataclass(frozen=True)
class Interface:
    """One that has an IPv4 address."""

    name: str
    index: int
    addresses: tuple[str, ...]
    running: bool
    mac: bytes

    @property
    def loopback(self) -> bool:
        return self.addresses[0].startswith("127.")


def interfaces(bind: str = EVERYWHERE) -> list[Interface]:
    """The interfaces that a bind address covers."""
    found = []
    for adapter in ifaddr.get_adapters():
        addresses = tuple(
            ip.ip for ip in adapter.ips if isinstance(ip.ip, str) and bind in (EVERYWHERE, ip.ip)
        )
        if addresses and adapter.index:
            flags = _ask(_SIOCGIFFLAGS, adapter.name)
            running = not flags or bool(struct.unpack_from("H", flags)[0] & _IFF_RUNNING)
            mac = _ask(_SIOCGIFHWADDR, adapter.name)[2:8].ljust(6, b"\0")
            found.append(Interface(adapter.name, adapter.index, addresses, running, mac))
    return found


def on_container_bridge() -> bool:
    """Whether this is a Docker or Podman container whose only links are those that its engine makes.

    With host networking or macvlan there is a link of another kind, and a namespace made by hand has
    neither the engine's mark nor its names.
    """
    if not any(mark.exists() for mark in CONTAINER_MARKS):
        return False
    names = [link.name for link in interfaces() if not link.loopback]
    return bool(names) and all(re.fullmatch(r"veth eth\d+|tun tap0", f"{_driver(n)} {n}") for n in names)


def _driver(name: str) -> str:
    info = array("B", struct.pack("I192x", _GET_DRIVER_INFO))
    _ask(_SIOCETHTOOL, name, struct.pack("P", info.buffer_info()[0]))
    return c_string(info[4:36].tobytes())


def _ask(request: int, name: str, argument: bytes = b"") -> bytes:
    if LINUX:
        import fcntl

        with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            return fcntl.ioctl(sock, request, struct.pack("16s24s", name.encode(), argument))[16:]
    return b""
