"""Pacing for a display that never stops: it repeats a page on every refresh, until the next is flipped in."""

import errno
import math
import time
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from pixeld_config.models.outputs import DpiOutput
from pixeld_outputs.board import add_to_config_txt, detect_board
from pixeld_outputs.driver import Bytes, Driver, OutputError, Wire

from .kms import Card, Page
from .picture import CLOCK_HZ, WIDTH, Picture

# The firmware cuts a line at 98 characters, hence three. The driver sets its own height.
OVERLAY_FIX = add_to_config_txt(
    f"dtoverlay=vc4-kms-dpi-generic,rgb888,clock-frequency={CLOCK_HZ}",
    f"dtparam=hactive={WIDTH},hfp=0,hsync=1,hbp=0",
    "dtparam=vactive=621,vfp=1,vsync=1,vbp=1",
)
_LEAD_SECONDS = 0.008


def card_of(connector: Path) -> Path:
    return Path("/dev/dri", connector.name.partition("-")[0])


class DpiDriver(Driver):
    """It has three pages: one on the pins, one that waits for the next refresh, and one to draw in."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        self._picture = Picture(wires, [w.output.gpio for w in wires if isinstance(w.output, DpiOutput)])
        self._card: Card | None = None
        self._pages: list[Page] = []  # the last one sent comes last; the first is the one to draw in
        self._drawn = False
        self._refreshed = 0.0  # when a recent refresh began
        self.name = "dpi (experimental)"
        self.frame_seconds = self._picture.seconds

    @classmethod
    def device_of(cls, _wire: Wire) -> Hashable:
        return None

    def open(self) -> None:
        board = detect_board()
        if not (connector := board.dpi_connector()):
            fix = OVERLAY_FIX if board.pi else "The dpi driver needs a Raspberry Pi. Use the spi driver."
            raise OutputError(f"{board.name} has no DPI output", fix)
        try:
            self._card = Card(board.path(card_of(connector)))
            self._pages = [self._card.add_page(self._picture.lines) for _ in range(3)]
            self._card.show(self._pages[-1])  # black keeps every pin low, so the LEDs keep their look
        except OSError as error:
            self._release()
            raise _failure(error) from error
        self._refreshed = time.monotonic()

    def prepare(self, frames: Sequence[Bytes]) -> None:
        self._picture.draw(frames, self._pages[0].pixels)
        self._drawn = True

    def send(self) -> None:
        try:
            self._flip()
        except OSError as error:
            raise _failure(error) from error
        period = self.frame_seconds
        start = self._refreshed + math.ceil((time.monotonic() - self._refreshed) / period) * period
        # A flip is due before the refresh that is to show it, so the next is asked for ahead of time.
        self.free_at = start + period - min(_LEAD_SECONDS, period / 4)

    def close(self) -> None:
        if self._card:
            # Stopping in mid-frame would cut a pulse short or leave a pin high, so stop on a black page.
            self._pages[0].pixels.fill(0)
            self._drawn = True
            with suppress(OSError):
                self._flip()
                self._card.settle()
                time.sleep(self.frame_seconds)  # in case the flip was reported early
        self._release()

    def waveform(self, index: int, frame: Bytes) -> tuple[Bytes, float]:
        frames = [np.zeros(wire.size, np.uint8) for wire in self.wires]
        frames[index] = frame
        return self._picture.scan(index, frames), 1 / CLOCK_HZ

    def _flip(self) -> None:
        if not self._card:
            raise self._not_open()
        self._refreshed = self._card.settle() or self._refreshed
        if self._drawn:
            self._pages.append(self._pages.pop(0))
            self._drawn = False
        self._card.flip(self._pages[-1])

    def _release(self) -> None:
        if self._card:
            self._card.close()
        self._card, self._pages, self._drawn = None, [], False


def _failure(error: OSError) -> OutputError:
    if isinstance(error, PermissionError) and error.filename:
        fix = "Run pixeld as root, or as a member of the group video."
    elif isinstance(error, PermissionError):
        fix = "Stop the program that has the display. For a desktop, run `sudo systemctl isolate multi-user`."
    elif error.errno == errno.ENOMEM:
        fix = (
            "Give the display more memory: add `,cma-128` to the vc4-kms-v3d line of config.txt, and reboot."
        )
    else:
        fix = "Run `pixeld doctor`, and look for the kernel's reason in `dmesg`."
    return OutputError(f"cannot use the DPI output ({error.strerror})", fix)
