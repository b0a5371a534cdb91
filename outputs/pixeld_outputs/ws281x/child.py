"""The process that holds rpi_ws281x, and with it raw memory access.

It runs as a script on the standard library alone, and talks over the socket that is its stdin: one
Setup, then frames, each answered with a REPLY. It trusts none of them, and ends when the socket closes.
"""

import ctypes
import mmap
import signal
import socket
import struct
import time
from contextlib import suppress
from typing import NamedTuple

SETUP = struct.Struct("=6I?d")
REPLY = struct.Struct("=id")  # 0 or an error code, and time.monotonic()
NO_LIBRARY, BAD_SETUP, STRANGE_LAYOUT = 1, 2, 3  # the library's own codes are negative
PCM_GPIO = 21
MAX_DMA_BYTES = 65_535
# The DMA buffer is device memory, where an unaligned store is a bus error. memmove makes none
# when both its ends are aligned and the length is a whole number of these.
COPY_BLOCK = 64

_BYTES_IN_ORDER = 0x18000810  # the four-colour strip type that sends an LED's word as it lies in memory
_CONTROL_BLOCK_BYTES = 32
_PR_SET_TIMERSLACK = 29
_HUNG_SECONDS = 5  # the daemon gives up sooner; this ends a child that hangs with no daemon left


class Setup(NamedTuple):
    """How to start the library. An unused channel has GPIO 0; counts are of four-colour LEDs."""

    gpio0: int
    gpio1: int
    count0: int
    count1: int
    dma: int
    freq: int
    exact: bool
    frame_seconds: float

    @property
    def dma_bytes(self) -> int:
        lanes = 1 if self.gpio0 == PCM_GPIO else 2
        return lanes * lane_bytes(max(self.count0, self.count1), self.freq)

    def is_valid(self) -> bool:
        pwm = self.gpio0 in (0, 12, 18) and self.gpio1 in (0, 13, 19)
        return (
            (pwm or (self.gpio0, self.gpio1) == (PCM_GPIO, 0))
            and (bool(self.gpio0), bool(self.gpio1)) == (bool(self.count0), bool(self.count1))
            and self.count0 + self.count1 > 0
            and self.dma <= 14
            and 100_000 <= self.freq <= 1_100_000
            and self.dma_bytes <= MAX_DMA_BYTES
            and 0 < self.frame_seconds < 2
        )


def lane_bytes(count: int, freq: int) -> int:
    """The size that the library gives one channel's share of the DMA buffer."""
    return (count * 96 + 55 * freq * 3 // 1_000_000) // 64 * 8 + 8


class LibraryError(Exception):
    """Its one argument is the code for the reply."""


class _Device(ctypes.Structure):
    """The start of the library's private `ws2811_device`, as it is in 5.0.0."""

    _fields_ = (
        ("mode", ctypes.c_int),
        ("buffer", ctypes.c_size_t),
        ("registers", ctypes.c_size_t * 3),
        ("spi_fd", ctypes.c_int),
        ("control_block", ctypes.c_size_t),
    )


class _Library:
    """The library, started. `targets` are the (address, size) pairs that a frame is copied to, in order."""

    def __init__(self, setup: Setup) -> None:
        try:
            import _rpi_ws281x as ws
        except ImportError as error:
            raise LibraryError(NO_LIBRARY) from error
        self._ws = ws
        self._handle = ws.new_ws2811_t()
        self._channels = [ws.ws2811_channel_get(self._handle, number) for number in (0, 1)]
        pins, counts = (setup.gpio0, setup.gpio1), (setup.count0, setup.count1)
        for channel, gpio, count in zip(self._channels, pins, counts, strict=True):
            ws.ws2811_channel_t_gpionum_set(channel, gpio)
            ws.ws2811_channel_t_count_set(channel, count)
            ws.ws2811_channel_t_strip_type_set(channel, _BYTES_IN_ORDER)
            ws.ws2811_channel_t_brightness_set(channel, 255)
        ws.ws2811_t_freq_set(self._handle, setup.freq)
        ws.ws2811_t_dmanum_set(self._handle, setup.dma)
        _check(ws.ws2811_init(self._handle))
        self.targets = [
            (int(ws.ws2811_channel_t_leds_get(channel)), 4 * count)
            for channel, count in zip(self._channels, counts, strict=True)
            if count
        ]

    def bypass_encoder(self, setup: Setup) -> None:
        """Make the DMA buffer itself the target. With no LEDs, a render encodes nothing but sends it all."""
        device = _Device.from_address(int(self._ws.ws2811_t_device_get(self._handle)))
        if not (
            device.mode == (2 if setup.gpio0 == PCM_GPIO else 1)
            and device.buffer == device.control_block + _CONTROL_BLOCK_BYTES
            and device.control_block % 4096 == 0
            and ctypes.c_uint32.from_address(device.control_block + 12).value == setup.dma_bytes
        ):
            raise LibraryError(STRANGE_LAYOUT)
        for channel in self._channels:
            self._ws.ws2811_channel_t_count_set(channel, 0)
        self.targets = [(device.buffer, setup.dma_bytes // COPY_BLOCK * COPY_BLOCK)]

    def send(self, source: int) -> None:
        _check(self._ws.ws2811_wait(self._handle))  # a render alone would overwrite the frame in flight
        for address, size in self.targets:
            ctypes.memmove(address, source, size)
            source += size
        _check(self._ws.ws2811_render(self._handle))

    def close(self) -> None:
        self._ws.ws2811_fini(self._handle)


def _check(code: int) -> None:
    if code:
        raise LibraryError(code)


def _serve(link: socket.socket) -> None:
    message = link.recv(SETUP.size + 1)
    if len(message) != SETUP.size or not (setup := Setup(*SETUP.unpack(message))).is_valid():
        raise LibraryError(BAD_SETUP)
    signal.alarm(4 * _HUNG_SECONDS)
    library = _Library(setup)
    try:
        if setup.exact:
            library.bypass_encoder(setup)
        _send_frames(link, library, setup.frame_seconds)
    finally:
        signal.alarm(_HUNG_SECONDS)
        library.close()


def _send_frames(link: socket.socket, library: _Library, frame_seconds: float) -> None:
    frame = mmap.mmap(-1, sum(size for _, size in library.targets))  # mapped, so that it is aligned
    source = ctypes.addressof(ctypes.c_char.from_buffer(frame))
    started = 0.0
    while True:
        signal.alarm(0)
        link.send(REPLY.pack(0, started))
        if not link.recv_into(frame):
            return
        signal.alarm(_HUNG_SECONDS)
        time.sleep(max(0, started + frame_seconds - time.monotonic()))  # the library's wait is a busy one
        library.send(source)
        started = time.monotonic()


def main() -> None:
    # A stop is sent to the whole group, and the daemon needs this process to blank the chains.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_PR_SET_TIMERSLACK, ctypes.c_ulong(1000))  # three sleeps precede each frame
    link = socket.socket(fileno=0)
    with suppress(ConnectionError):
        try:
            _serve(link)
        except LibraryError as error:
            link.send(REPLY.pack(error.args[0], 0))
    link.detach()  # it closes as the process ends, which is how the daemon knows that it has


if __name__ == "__main__":
    main()
