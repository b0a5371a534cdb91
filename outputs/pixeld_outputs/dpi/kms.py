"""One output of a graphics card, driven through dumb buffers and page flips. Failures are OSErrors."""

import errno
import os
import select
from contextlib import suppress
from ctypes import Structure, addressof, c_uint32, sizeof
from dataclasses import dataclass
from mmap import mmap
from pathlib import Path
from typing import TypeVar

import numpy as np

from . import abi
from .picture import BLANK_LINES, BLANK_PIXELS, CLOCK_HZ, WIDTH, Pixels

_Request = TypeVar("_Request", bound=Structure)
_MOST_IDS = 32  # of one kind on a card
_FLIP_TIMEOUT_MS = 2000


@dataclass(frozen=True, eq=False)
class Page:
    """A framebuffer. Its memory is given back once `pixels` is dropped and the card is closed."""

    fb_id: int
    pixels: Pixels


class Card:
    """The first to open a card owns it; others are refused when they `show`."""

    def __init__(self, path: Path) -> None:
        self._fd = os.open(path, os.O_RDWR)
        self._flipping = False
        try:
            self._connector, self._crtc = self._find_output()
        except OSError:
            os.close(self._fd)
            raise

    def add_page(self, lines: int) -> Page:
        """A new, black XRGB8888 page."""
        dumb = self._ask(abi.CreateDumb(width=WIDTH, height=lines, bpp=32))
        fb = self._ask(
            abi.FbCmd(width=WIDTH, height=lines, pitch=dumb.pitch, bpp=32, depth=24, handle=dumb.handle)
        )
        memory = mmap(self._fd, dumb.size, offset=self._ask(abi.MapDumb(handle=dumb.handle)).offset)
        return Page(fb.fb_id, np.ndarray((lines, WIDTH), np.uint32, memory, strides=(dumb.pitch, 4)))

    def show(self, page: Page) -> None:
        """Start the output, in a mode of exactly this page's size."""
        lines = len(page.pixels)
        mode = abi.ModeInfo(clock=CLOCK_HZ // 1000, name=b"pixeld")
        mode.hdisplay = mode.hsync_start = WIDTH
        mode.hsync_end = mode.htotal = WIDTH + BLANK_PIXELS
        mode.vdisplay, mode.vsync_start, mode.vsync_end = lines, lines + 1, lines + 2
        mode.vtotal = lines + BLANK_LINES
        connector = c_uint32(self._connector)
        self._ask(abi.Crtc(addressof(connector), 1, self._crtc, page.fb_id, mode_valid=1, mode=mode))

    def flip(self, page: Page) -> None:
        """Show a page from the next refresh on. The flip before must have been settled."""
        self._ask(abi.PageFlip(self._crtc, page.fb_id, abi.PAGE_FLIP_EVENT))
        self._flipping = True

    def settle(self) -> float | None:
        """Wait for the last flip to take effect. Gives the time.monotonic() of that, if one was waiting."""
        if not self._flipping:
            return None
        events = select.poll()
        events.register(self._fd, select.POLLIN)
        if not events.poll(_FLIP_TIMEOUT_MS):
            raise TimeoutError(errno.ETIMEDOUT, "it has stopped refreshing")
        event = abi.EventVblank.from_buffer_copy(os.read(self._fd, sizeof(abi.EventVblank)))
        self._flipping = False
        return float(event.tv_sec + event.tv_usec * 1e-6)

    def close(self) -> None:
        """Stop the output, and let go of the card."""
        with suppress(OSError):
            self._ask(abi.Crtc(crtc_id=self._crtc))
        os.close(self._fd)

    def _find_output(self) -> tuple[int, int]:
        """The ids of the DPI connector, and of a CRTC that can feed it."""
        crtcs, connectors, encoders = ((c_uint32 * _MOST_IDS)() for _ in range(3))
        card = abi.CardRes(0, addressof(crtcs), addressof(connectors), 0, 0, _MOST_IDS, _MOST_IDS)
        mode = abi.ModeInfo()  # with no room for a mode, the kernel would probe each screen anew
        for connector in connectors[: self._ask(card).count_connectors]:
            query = abi.GetConnector(addressof(encoders), addressof(mode), connector_id=connector)
            query.count_modes, query.count_encoders = 1, _MOST_IDS
            if self._ask(query).connector_type == abi.CONNECTOR_DPI:
                possible = self._ask(abi.GetEncoder(encoders[0])).possible_crtcs
                return connector, crtcs[(possible & -possible).bit_length() - 1]
        raise FileNotFoundError(errno.ENOENT, "it has no DPI connector")

    def _ask(self, request: _Request) -> _Request:
        from fcntl import ioctl

        ioctl(self._fd, abi.REQUESTS[type(request)], request)
        return request
