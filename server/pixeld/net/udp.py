"""Listening sockets, and reading many datagrams in one call."""

import ctypes
import mmap
import os
import socket
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address, ip_network

from pixeld.protocols.packets import Origin
from pixeld_config.models.inputs import Input

BATCH = 64
RECEIVE_BUFFER = 4 * 1024 * 1024
LINUX = sys.platform == "linux"

_IP_PKTINFO, _IP_FREEBIND, _SO_RCVBUFFORCE, _SO_MEMINFO = 8, 15, 33, 55  # missing from `socket`
_SLOT = 65_536 + 64  # any datagram fits; the odd size spreads the slots over the cache

Batch = list[tuple[bytes, Origin]]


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


def reader(settings: Input) -> Callable[[socket.socket], Batch]:
    """A function that takes up to BATCH waiting datagrams from a socket, and never blocks."""
    networks = [ip_network(network) for network in settings.allow]

    def origin(address: str, port: int, local: str, destination: str) -> Origin:
        allowed = not networks or any(ip_address(address) in network for network in networks)
        return Origin(address, port, local, unicast=local == destination, allowed=allowed)

    def read_singly(sock: socket.socket) -> Batch:
        batch: Batch = []
        with suppress(OSError):
            while len(batch) < BATCH:
                packet, (address, port) = sock.recvfrom(65_536)
                batch.append((packet, origin(address, port, settings.bind, settings.bind)))
        return batch

    return _Recvmmsg(origin).read if LINUX else read_singly


class _Iovec(ctypes.Structure):
    _fields_ = (("base", ctypes.c_void_p), ("length", ctypes.c_size_t))


class _Msghdr(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_void_p),
        ("name_length", ctypes.c_uint32),
        ("iov", ctypes.c_void_p),
        ("iov_length", ctypes.c_size_t),
        ("control", ctypes.c_void_p),
        ("control_length", ctypes.c_size_t),
        ("flags", ctypes.c_int),
    )


class _Mmsghdr(ctypes.Structure):
    _fields_ = (("header", _Msghdr), ("length", ctypes.c_uint32))


class _Recvmmsg:
    """Each slot is the source address, the IP_PKTINFO message, and then the datagram."""

    def __init__(self, origin: Callable[[str, int, str, str], Origin]) -> None:
        # PyDLL keeps the GIL: the call never blocks, and getting the GIL back can cost a switch interval.
        self._call = ctypes.PyDLL(None, use_errno=True).recvmmsg
        self._slots = mmap.mmap(-1, BATCH * _SLOT, flags=mmap.MAP_PRIVATE)
        self._iovecs, self._headers = (_Iovec * BATCH)(), (_Mmsghdr * BATCH)()
        name, control = 16, socket.CMSG_SPACE(12)
        base = ctypes.addressof(ctypes.c_char.from_buffer(self._slots))
        for index, (iovec, message) in enumerate(zip(self._iovecs, self._headers, strict=True)):
            slot = base + index * _SLOT
            iovec.base, iovec.length = slot + name + control, _SLOT - name - control
            message.header = _Msghdr(slot, name, ctypes.addressof(iovec), 1, slot + name, control, 0)
        self._bounds = [(slot, slot + name + control) for slot in range(0, BATCH * _SLOT, _SLOT)]
        words = memoryview(self._headers).cast("B").cast("I")
        self._lengths = words[_Mmsghdr.length.offset // 4 :: ctypes.sizeof(_Mmsghdr) // 4]

        fields = struct.Struct(f">2xH4s8x{socket.CMSG_LEN(0)}x4x4s4s")

        @lru_cache(maxsize=2048)
        def decode(prefix: bytes) -> Origin:
            port, *addresses = fields.unpack_from(prefix)
            address, local, destination = map(socket.inet_ntoa, addresses)
            return origin(address, port, local, destination)

        self._decode = decode

    def read(self, sock: socket.socket) -> Batch:
        count = self._call(sock.fileno(), self._headers, BATCH, 0, None)
        if count < 0:
            with suppress(BlockingIOError, InterruptedError):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            return []
        slots, decode = self._slots, self._decode
        return [
            (slots[data : data + length], decode(slots[slot:data]))
            for length, (slot, data) in zip(self._lengths[:count], self._bounds, strict=False)
        ]
