"""Listening sockets, and what the kernel knows of them."""

import socket
import struct
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address, ip_network
from pathlib import Path

from pixeld.protocols.packets import Origin
from pixeld_config.models.inputs import Input

from .recvmmsg import BATCH, Batch, Recvmmsg

RECEIVE_BUFFER = 4 * 1024 * 1024
LINUX = sys.platform == "linux"

_IP_PKTINFO, _IP_FREEBIND, _SO_RCVBUFFORCE, _SO_MEMINFO = 8, 15, 33, 55  # missing from `socket`


def listen(address: str, port: int) -> socket.socket:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)  # noqa: FBT003
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # QLC+ or OLA may share this machine
        with suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        if LINUX:
            with suppress(OSError):  # with CAP_NET_ADMIN, pass net.core.rmem_max
                sock.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, RECEIVE_BUFFER)
            sock.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
            sock.setsockopt(socket.IPPROTO_IP, _IP_FREEBIND, 1)  # the address may come after boot
        sock.bind((address, port))
    except OSError:
        sock.close()
        raise
    return sock


def send(sock: socket.socket, packet: bytes, source: str, to: tuple[str, int]) -> None:
    """Send from one of our addresses, rather than from the one that the route would choose."""
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    info = struct.pack("4x4s4x", socket.inet_aton(source))
    sock.sendmsg([packet], [(socket.IPPROTO_IP, _IP_PKTINFO, info)] if LINUX else [], 0, to)


def kernel_drops(sock: socket.socket) -> int:
    """Datagrams that the kernel has thrown away because this socket's buffer was full."""
    try:
        return (
            int(struct.unpack("9I", sock.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, 36))[-1]) if LINUX else 0
        )
    except (OSError, struct.error):
        return 0


def open_ports() -> Counter[int]:
    """How many UDP sockets have each port, in all programs together."""
    try:
        table = Path("/proc/net/udp").read_text().splitlines()[1:]
    except OSError:
        table = []
    return Counter(int(row.split()[1].partition(":")[2], 16) for row in table)


def reader(settings: Input) -> Callable[[socket.socket], Batch]:
    """A function that takes up to BATCH waiting datagrams from a socket, and never blocks."""
    networks = [ip_network(network) for network in settings.allow]

    def origin(address: str, port: int, local: str, destination: str) -> Origin:
        allowed = not networks or any(ip_address(address) in network for network in networks)
        return Origin(address, port, local, unicast=local == destination, allowed=allowed)

    def read_singly(sock: socket.socket) -> Batch:
        packets: list[bytes] = []
        origins = []
        with suppress(OSError):
            while len(packets) < BATCH:
                packet, (address, port) = sock.recvfrom(65_536)
                packets.append(packet)
                origins.append(origin(address, port, settings.bind, settings.bind))
        return packets, origins

    return Recvmmsg(origin).read if LINUX else read_singly
