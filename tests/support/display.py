"""A simulated graphics card with a DPI output, which scans its pages out at the real pace.

It answers the driver's system calls, with structures typed in from the kernel's headers. Its state is in
files, so the driver and the scan-out may be in different processes:

    tree = Tree(folder, "pi4")
    with make_display(tree).watching() as flips, Daemon(folder, dpi_config(), command=tree.pixeld):
        ...
"""

import ctypes
import errno
import fcntl
import mmap
import os
import struct
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

CARD = "dev/dri/card1"
PAGE_BYTES, PAGES = 2**24, 4  # page 0 holds the registers
ROW_PADDING = 64  # a real card may pad its rows too
CRTCS = (70, 80)
CONNECTORS = {31: (11, 30, 0b01), 41: (17, 40, 0b10)}  # HDMI and DPI: type, encoder, possible CRTCs
_COUNTS = ("khz", "width", "htotal", "lines", "vtotal", "on", "next")
REGISTERS = np.dtype([*((name, "i8") for name in _COUNTS), ("asked", "f8")])
BIT_MIDDLES = slice(24, None, 48)


class Flip(NamedTuple):
    start: float  # time.monotonic() at the first bit of the page's first refresh
    level: int | None  # what every byte of all 24 chains was; None if they differed, as in a torn frame


def dpi_config(pixels=1024):
    """A chain on each of the 24 pins, fed over loopback."""
    chain = '[[chains]]\npixels = {}\noutput = {{ driver = "dpi", gpio = {} }}\n'
    chains = "".join(chain.format(pixels, gpio) for gpio in range(4, 28))
    return f'input.bind = "127.0.0.1"\nweb.enabled = false\n{chains}'


def make_display(tree):
    """Give a made-up board a card. Its node is a pipe, through which the events come."""
    tree.add_dpi()
    (tree.root / CARD).unlink()
    os.mkfifo(tree.root / CARD)
    os.truncate(tree.write("/vram"), PAGE_BYTES * PAGES)
    return Display(tree.root)


def refuse(number):
    raise OSError(number, os.strerror(number))


class Display:
    """The registers `on` and `next` hold the number of a page, or 0. `asked` is when `next` was set."""

    def __init__(self, root):
        self.root = Path(root)
        self.vram = np.asarray(np.memmap(self.root / "vram", np.uint8, "r+"))
        self.registers = self.vram[: REGISTERS.itemsize].view(REGISTERS)[0]
        self.master = True
        self.cut_short = False  # the output was stopped while there were pulses on the pins
        self._heights = []

    def page(self, number):
        lines, width = self.registers["lines"], self.registers["width"]
        return np.ndarray((lines, width), "<u4", self.vram, number * PAGE_BYTES, (width * 4 + ROW_PADDING, 4))

    @contextmanager
    def plugged_in(self):
        """Stand in for the kernel, in this process."""
        real_ioctl = fcntl.ioctl

        def ioctl(fd, request, *rest):
            if request >> 8 & 0xFF != ord("d"):
                return real_ioctl(fd, request, *rest)
            form, answer = self._CALLS[request]
            if reply := answer(self, *struct.unpack(form, rest[0])):
                struct.pack_into(form, rest[0], 0, *reply)
            return 0

        def map_vram(_fd, size, offset):
            with (self.root / "vram").open("r+b") as file:
                return mmap.mmap(file.fileno(), size, offset=offset)

        with patch("fcntl.ioctl", ioctl), patch("pixeld_outputs.dpi.kms.mmap", map_vram):
            yield

    @contextmanager
    def scanning(self, sink, columns=slice(None)):
        """Call `sink(start, pixels, flipped)` after each refresh, with those columns as they passed."""
        stop = threading.Event()
        thread = threading.Thread(target=self._scan, args=(sink, columns, stop))
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    @contextmanager
    def watching(self, pixels=1024):
        """Gives a list that grows by a Flip for each page shown, for frames that are one level all over."""
        flips = []

        def sink(start, seen, flipped):
            bits = seen.reshape(-1, 8)[: pixels * 3]
            whole = (bits == bits[0]).all() and set(bits[0]) <= {0, 0xFFFFFF}
            if flipped or not whole:
                flips.append(Flip(start, int(np.packbits(bits[0] > 0)[0]) if whole else None))

        with self.scanning(sink, BIT_MIDDLES):
            yield flips

    def _scan(self, sink, columns, stop):
        registers, start = self.registers, 0
        with (self.root / CARD).open("r+b", buffering=0) as events:
            while not stop.is_set():
                if not (number := registers["on"]):
                    time.sleep(0.001)
                    continue
                line_seconds = registers["htotal"] / registers["khz"] / 1000
                period = registers["vtotal"] * line_seconds
                # Hardware keeps time, so a late wake-up is made up for, unless it is a whole refresh late.
                start = start if time.monotonic() < start + period else time.monotonic()
                if flipped := bool(registers["next"]) and registers["asked"] <= start:
                    number = registers["on"] = registers["next"]
                    registers["next"] = 0
                    stamp = divmod(int(start * 1e6), 10**6)
                    events.write(struct.pack("IIQIIII", 2, 32, 0, *stamp, 0, CRTCS[1]))
                seen, lines = [], 0
                for band in np.array_split(self.page(number), 4):
                    lines += len(band)
                    seen.append(band[:, columns].copy())
                    time.sleep(max(0, start + lines * line_seconds - time.monotonic()))
                    seen[-1] |= band[:, columns]  # what was drawn meanwhile shows too
                sink(start, np.concatenate(seen), flipped)
                start += period
                time.sleep(max(0, start - time.monotonic()))

    def _resources(self, *fields):
        _store(fields[1], fields[5], CRTCS)
        _store(fields[2], fields[6], CONNECTORS)
        return (*fields[:4], 0, len(CRTCS), len(CONNECTORS), len(CONNECTORS), 0, 2048, 0, 2048)

    def _connector(self, *fields):
        kind, encoder, _ = CONNECTORS[fields[8]]
        _store(fields[0], fields[6], [encoder])
        return (*fields[:4], 1, 0, 1, 0, fields[8], kind, 1, 2, 0, 0, 0, 0)

    def _encoder(self, wanted, *_):
        return next(
            (encoder, 0, 0, crtcs, 0) for _, encoder, crtcs in CONNECTORS.values() if encoder == wanted
        )

    def _create(self, height, width, bpp, *_):
        self._heights.append(height)
        number, pitch = len(self._heights), width * bpp // 8 + ROW_PADDING
        self.vram[number * PAGE_BYTES :][: pitch * height] = 0
        return height, width, bpp, 0, number, pitch, pitch * height

    def _add(self, _, width, height, pitch, bpp, depth, handle):
        assert (pitch, bpp, depth) == (width * 4 + ROW_PADDING, 32, 24)
        return handle, width, height, pitch, bpp, depth, handle

    def _map(self, handle, *_):
        return handle, 0, handle * PAGE_BYTES

    def _set(self, connectors, count, crtc, page, _x, _y, _gamma, valid, khz, *mode):
        registers = self.registers
        if not valid:
            self.cut_short |= any(self.page(n).any() for n in (registers["on"], registers["next"]) if n)
            registers["on"] = registers["next"] = 0
            self._heights.clear()
            return
        if not self.master:
            refuse(errno.EACCES)
        across, down = mode[:4], mode[5:9]
        assert (count, ctypes.c_uint32.from_address(connectors).value, crtc) == (1, 41, CRTCS[1])
        assert (sorted(across), sorted(down), down[0]) == (list(across), list(down), self._heights[page - 1])
        registers["khz"], registers["width"], registers["htotal"] = khz, across[0], across[3]
        registers["lines"], registers["vtotal"], registers["on"] = down[0], down[3], page

    def _flip(self, crtc, page, flags, *_):
        assert (crtc, flags) == (CRTCS[1], 1)
        if self.registers["next"] or not self.registers["on"]:
            refuse(errno.EBUSY)
        self.registers["asked"], self.registers["next"] = time.monotonic(), page

    _CALLS = {  # noqa: RUF012
        0xC04064A0: ("4Q8I", _resources),
        0xC06864A2: ("Q8I10H3I32s", _set),
        0xC01464A6: ("5I", _encoder),
        0xC05064A7: ("4Q12I", _connector),
        0xC01C64AE: ("7I", _add),
        0xC01864B0: ("4IQ", _flip),
        0xC02064B2: ("6IQ", _create),
        0xC01064B3: ("2IQ", _map),
    }


def _store(address, room, values):
    if room >= len(values):
        (ctypes.c_uint32 * len(values)).from_address(address)[:] = list(values)
