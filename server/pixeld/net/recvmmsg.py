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

Batch = tuple[list[bytes], list[Origin]]  # datagrams, and where each came from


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
    """Each datagram has a slot, and a label: its source address and its IP_PKTINFO message."""

    def __init__(self, origin: Callable[[str, int, str, str], Origin]) -> None:
        # PyDLL keeps the GIL: the call never blocks, and getting the GIL back can cost a switch interval.
        self._call = ctypes.PyDLL(None, use_errno=True).recvmmsg
        name, control = 16, socket.CMSG_SPACE(12)
        self._label_size = size = name + control
        self._slots, self._labels = (mmap.mmap(-1, BATCH * n, flags=mmap.MAP_PRIVATE) for n in (_SLOT, size))
        self._iovecs, self._headers = (_Iovec * BATCH)(), (_Mmsghdr * BATCH)()
        for index, (iovec, message) in enumerate(zip(self._iovecs, self._headers, strict=True)):
            iovec.base, iovec.length = _address(self._slots) + index * _SLOT, _SLOT
            label = _address(self._labels) + index * size
            message.header = _Msghdr(label, name, ctypes.addressof(iovec), 1, label + name, control, 0)
        self._starts = list(range(0, BATCH * _SLOT, _SLOT))
        words = memoryview(self._headers).cast("B").cast("I")
        self._lengths = words[_Mmsghdr.length.offset // 4 :: ctypes.sizeof(_Mmsghdr) // 4]

        fields = struct.Struct(f">2xH4s8x{socket.CMSG_LEN(0)}x4x4s4s")

        @lru_cache(maxsize=2048)
        def decode(label: bytes) -> Origin:
            port, *addresses = fields.unpack_from(label)
            address, local, destination = map(socket.inet_ntoa, addresses)
            return origin(address, port, local, destination)

        self._decode = decode

    def read(self, sock: socket.socket) -> Batch:
        count = self._call(sock.fileno(), self._headers, BATCH, 0, None)
        if count < 0:
            with suppress(BlockingIOError, InterruptedError):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            return [], []
        slots, size = self._slots, self._label_size
        packets = [slots[at : at + n] for n, at in zip(self._lengths[:count], self._starts, strict=False)]
        labels = self._labels[: count * size]
        if labels == labels[:size] * count:
            return packets, [self._decode(labels[:size])] * count
        return packets, [self._decode(labels[at : at + size]) for at in range(0, len(labels), size)]


def _address(memory: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))
