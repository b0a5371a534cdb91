"""A Pi 5's /dev/ledsN: the kernel's ws2812-pio driver, and the gamma curve built into it."""

import errno
import os
import re
import stat
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pixeld_config.models.outputs import PioOutput

from .board import Board, add_to_config_txt, cells, detect_board
from .driver import BIT_SECONDS, Bytes, Driver, OutputError, Wire
from .symbols import BitPattern, require_one_wire

_PATTERN = BitPattern(10, 3, 7)  # fixed by the kernel's PIO program
_SYMBOL_SECONDS = BIT_SECONDS / _PATTERN.length
_DRAIN_SECONDS = 700e-6  # for the kernel to start, and for its FIFO to empty
_DEFERRED_SECONDS = 0.06  # setting the brightness makes the kernel send a frame of its own, up to 50 ms later


@dataclass(frozen=True)
class Overlay:
    """One ws2812-pio line of config.txt, as the kernel has loaded it."""

    dev_name: str  # "%d" stands for a number given in the order of loading
    gpio: int | None  # None: it is one of several that are otherwise alike
    leds: int
    colors: int
    brightness: int


def find_overlays(board: Board) -> list[Overlay]:
    found = []
    for node in sorted(board.path("/proc/device-tree").glob("ws2812_pio@*")):
        match [cells(node / name) for name in ("leds-gpios", "rpi,num-leds", "rpi,brightness")]:
            case [_, gpio, _], [leds], [brightness]:
                name = board.read(f"/proc/device-tree/{node.name}/dev-name")
                found.append(Overlay(name, gpio, leds, 3 + (node / "rpi,rgbw").exists(), brightness))
    return found


def device_for(board: Board, gpio: int) -> Path:
    """The device that drives a pin, or else the one that `overlay_line` would make for it."""
    overlays = find_overlays(board)
    for overlay in overlays:
        # Of several numbered devices, nothing tells which is on which pin.
        if overlay.gpio == gpio and ("%d" not in overlay.dev_name or len(overlays) == 1):
            return Path("/dev", overlay.dev_name.replace("%d", "0"))
    return Path(f"/dev/leds-gpio{gpio}")


def kernel_can_bypass_gamma(board: Board) -> bool:
    """Whether brightness 0 means "unchanged" and not black. In doubt, no: the other way works on all."""
    release = re.match(r"(\d+)\.(\d+)\.(\d+)", board.read("/proc/sys/kernel/osrelease"))
    version = tuple(map(int, release.groups())) if release else ()
    return (6, 12, 56) <= version < (6, 13) or version >= (6, 18)


def _undo_gamma() -> Bytes:
    """For each level, what to write so that the kernel's curve gives it, or a level next to it."""
    levels = np.arange(256)
    curve = np.floor(255 * (levels / 255) ** (1 / 0.45))
    return np.asarray(np.abs(curve - levels[:, None]).argmin(axis=1), np.uint8)


class PioDriver(Driver):
    """The kernel never says when a frame is done, so frames are paced by the clock."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        self._wire = wires[0]
        require_one_wire(self._wire)
        if misses := _PATTERN.misses(self._wire.chip, _SYMBOL_SECONDS * 1e6):
            message = f"the pio driver's fixed pulses are outside the chip's window for {', '.join(misses)}"
            raise OutputError(message, "Use the spi driver (GPIO 10) or the dpi driver.")
        if len(wires) > 1 or not isinstance(self._wire.output, PioOutput):
            raise OutputError("a pio device carries one chain", "Give each chain its own.")
        self.device = self._wire.output.device
        self.name = f"pio {self.device}"
        self._fd: int | None = None
        self._table: Bytes | None = None
        self._fit(self._wire.leds, self._wire.chip.colors)

    def _fit(self, leds: int, colors: int) -> None:
        """Lay out the buffer for a device of this size, all of which the kernel sends every time."""
        self._buffer = np.zeros(leds * 4, np.uint8)
        # The kernel takes R, G, B, W, and sends G, R, B and, if it is told to, W.
        self._slots = (np.arange(leds)[:, None] * 4 + [1, 0, 2, 3][:colors]).ravel()[: self._wire.size]
        self._rest_seconds = _DRAIN_SECONDS + self._wire.reset_seconds
        self.frame_seconds = leds * colors * 8 * BIT_SECONDS + self._rest_seconds

    def overlay(self, board: Board) -> Overlay | None:
        """The overlay behind the device, if that can be told."""
        name = re.sub(r"\d+$", "%d", self.device.name)
        overlays = [each for each in find_overlays(board) if each.dev_name in (self.device.name, name)]
        if len(overlays) > 1:
            overlays = list({replace(each, gpio=None) for each in overlays})
        return overlays[0] if len(overlays) == 1 else None

    def overlay_fix(self, board: Board) -> str:
        overlay, named = self.overlay(board), re.search(r"gpio(\d+)$", self.device.name)
        gpio = named[1] if named else overlay.gpio if overlay else None
        rgbw = ",rgbw" if self._wire.chip.colors == 4 else ""
        bypass = ",brightness=0" if kernel_can_bypass_gamma(board) else ""
        gpio, guess = (18, " Put the chain's own GPIO in place of 18.") if gpio is None else (gpio, "")
        line = f"dtoverlay=ws2812-pio,gpio={gpio},num_leds={self._wire.leds}{rgbw}{bypass}"
        fix = add_to_config_txt(f"{line},dev_name={self.device.name}")
        return f"{fix}{guess} It replaces any other ws2812-pio line for that pin."

    def is_exact(self, board: Board) -> bool:
        """Whether the kernel can be made to leave the colours alone."""
        overlay = self.overlay(board)
        return overlay is not None and overlay.brightness == 0 and kernel_can_bypass_gamma(board)

    def gamma_note(self, board: Board) -> tuple[str, str]:
        message = (
            f"the kernel applies a gamma curve to {self.device}; pixeld undoes it, to within 1 level in 255"
        )
        if kernel_can_bypass_gamma(board):
            return message, f"This kernel can send exact colours. {self.overlay_fix(board)}"
        fix = "Exact colours need kernel 6.12.56 or later: run `sudo apt update && sudo apt full-upgrade`."
        if (overlay := self.overlay(board)) and overlay.brightness == 0:
            fix += " Until then take `brightness=0` off its line in config.txt: here it would mean black."
        return message, fix

    def too_short(self, board: Board) -> OutputError:
        message = (
            f"{self.device} is set up for fewer LEDs, or fewer colours, than chain {self._wire.name!r} has"
        )
        return OutputError(message, self.overlay_fix(board))

    def open(self) -> None:
        self._board = board = detect_board()
        exact = self.is_exact(board)
        self._table = None if exact else _undo_gamma()
        self.notes = [] if exact else [self.gamma_note(board)]
        if overlay := self.overlay(board):
            if overlay.leds * overlay.colors < self._wire.size:
                raise self.too_short(board)
            self._fit(overlay.leds, overlay.colors)
        try:
            if not stat.S_ISCHR(board.path(self.device).stat().st_mode):  # never write over a file or a disk
                raise OutputError(f"{self.device} is no LED device", "Set output.device to one: /dev/leds0.")
            self._fd = os.open(board.path(self.device), os.O_WRONLY)
            os.pwrite(self._fd, bytes([0 if exact else 255]), 0)  # a lone byte sets the brightness
        except OSError as error:
            self.close()
            raise self._failure(error) from error
        self.free_at = time.monotonic() + _DEFERRED_SECONDS + self.frame_seconds

    def prepare(self, frames: Sequence[Bytes]) -> None:
        self._buffer[self._slots] = frames[0] if self._table is None else self._table.take(frames[0])

    def send(self) -> None:
        if self._fd is None:
            raise self._not_open()
        self.wait()
        try:
            os.pwrite(self._fd, self._buffer.data, 0)
        except OSError as error:
            raise self._failure(error) from error
        self.free_at = time.monotonic() + self.frame_seconds

    def close(self) -> None:
        if self._fd is not None:
            self.wait()
            os.close(self._fd)
            self._fd = None

    def waveform(self, _index: int, frame: Bytes) -> tuple[Bytes, float]:
        rest = np.zeros(round(self._rest_seconds / _SYMBOL_SECONDS), np.uint8)
        return np.concatenate([np.unpackbits(_PATTERN.encode(frame)), rest]), _SYMBOL_SECONDS

    def _failure(self, error: OSError) -> OutputError:
        if error.errno == errno.EFBIG:
            return self.too_short(self._board)
        message = f"cannot write to {self.device} ({error.strerror})"
        if isinstance(error, PermissionError):
            return OutputError(message, "Run pixeld as root, or run `pixeld doctor` for a udev rule.")
        if self._board.pi != 5:
            fix = f"The pio driver needs a Pi 5, and this is {self._board.name}. Try the auto driver."
            return OutputError(message, fix)
        return OutputError(message, self.overlay_fix(self._board))
