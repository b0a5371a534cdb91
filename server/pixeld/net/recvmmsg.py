"""Linux's call that reads many datagrams at once, which Python does not offer."""

import ctypes
import mmap
import os
import socket
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from pixeld.protocols.packets import Origin

BATCH = 64
_SLOT = 65_536 + 64  # any datagram fits; the odd size spreads the slots over the cache

Batch = list[tuple[bytes, Origin]]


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


class Recvmmsg:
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
