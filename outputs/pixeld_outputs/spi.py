"""One chain on an SPI bus, through spidev: any board, no root, one transfer a frame."""

import errno
import os
import struct
import threading
import time
from bisect import bisect_right
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from statistics import median

import numpy as np

from pixeld_config.models.outputs import SpiOutput

from .board import add_to_config_txt, detect_board
from .driver import Bytes, Driver, OutputError, Wire
from .spi_formats import FORMATS, pi_clocks
from .symbols import require_one_wire

BUFSIZ = "/sys/module/spidev/parameters/bufsiz"
HUNG_SECONDS = 1.0

_MAX_TRANSFER_BYTES = 65_532  # where the DMA of a Pi 0 to 4 stops
_SET_MODE, _SET_WORD_BITS, _SET_HZ = 0x40016B01, 0x40016B03, 0x40046B04
_TIMED_TOGETHER = 16
_FIXES = {
    errno.ENOENT: f"Turn SPI on. On a Pi: {add_to_config_txt('dtparam=spi=on')}",
    errno.EACCES: "Join the group that owns it (on a Pi: `sudo usermod -aG spi $USER`), and log in again.",
    errno.ENOTTY: "Set output.device to an SPI device, such as /dev/spidev0.0.",
}


class SpiDriver(Driver):
    """A transfer blocks until its last bit, so a thread of the driver's own makes it."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        wire = wires[0]
        if len(wires) > 1 or not isinstance(wire.output, SpiOutput):
            raise OutputError("an SPI bus carries one chain", "Give each chain its own.")
        self.device = wire.output.device
        self._format = FORMATS[wire.chip.protocol](wire, wire.output.hz)
        self.transfer_bytes = self._format.size(wire.leds)
        if self.transfer_bytes > _MAX_TRANSFER_BYTES:
            most = bisect_right(range(1, wire.leds), _MAX_TRANSFER_BYTES, key=self._format.size)
            message = f"{wire.leds} LEDs are more than one SPI transfer holds"
            raise OutputError(message, f"Use at most {most} on this bus, and put the rest on another output.")
        self.name = f"spi {self.device}"
        self._clock = min(pi_clocks(self._format.hz))
        self.frame_seconds = self.transfer_bytes * 8 / self._clock + self._format.idle_seconds
        self._encoded = self._format.encode(np.zeros(wire.size, np.uint8))
        self._fd = -1
        self._thread: ThreadPoolExecutor | None = None
        self._transfer: Future[float] | None = None
        self._times: list[float] = []

    def open(self) -> None:
        import fcntl

        try:
            self._fd = os.open(self.device, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
            self._thread = ThreadPoolExecutor(1, self.name)
            fcntl.ioctl(self._fd, _SET_MODE, b"\0")
            fcntl.ioctl(self._fd, _SET_WORD_BITS, b"\x08")
            fcntl.ioctl(self._fd, _SET_HZ, struct.pack("=I", self._format.hz))
        except OSError as error:
            raise self._failure("open", error) from error
        if (bufsiz := detect_board().read(BUFSIZ)).isdecimal() and int(bufsiz) < self.transfer_bytes:
            raise self._small_buffer(f"only {bufsiz}")

    def prepare(self, frames: Sequence[Bytes]) -> None:
        self._encoded = self._format.encode(frames[0])

    def send(self) -> None:
        if not self._thread:
            raise self._not_open()
        self._finish()
        started = threading.Event()
        self._transfer = self._thread.submit(self._write, self._fd, self._encoded, started)
        started.wait(HUNG_SECONDS)
        self.free_at = time.monotonic() + self.frame_seconds

    def close(self) -> None:
        if self._thread:
            closed = self._thread.submit(os.close, self._fd)  # after the transfer, even one that hangs
            wait([closed], self.frame_seconds + HUNG_SECONDS)
            self._thread.shutdown(wait=False)
            self._thread = self._transfer = None

    def waveform(self, index: int, frame: Bytes) -> tuple[Bytes, float]:
        require_one_wire(self.wires[index])
        return np.unpackbits(np.frombuffer(self._format.encode(frame), np.uint8)), 1 / self._clock

    def _write(self, fd: int, data: bytes, started: threading.Event) -> float:
        """Make one transfer, and give the seconds that it took."""
        start = time.monotonic()
        started.set()
        os.write(fd, data)
        if self._format.idle_seconds:
            time.sleep(self._format.idle_seconds)
        return time.monotonic() - start

    def _finish(self) -> None:
        """Wait for the transfer before, and learn how it went."""
        if not self._transfer:
            return
        if not wait([self._transfer], 2 * self.frame_seconds + HUNG_SECONDS).done:
            raise OutputError(f"a transfer on {self.device} did not end", "See dmesg for the reason.")
        try:
            self._times.append(self._transfer.result())
        except OSError as error:
            raise self._failure("write to", error) from error
        if len(self._times) == _TIMED_TOGETHER:
            self.notes[:] = slow_bus_notes(median(self._times), self.frame_seconds)
            self._times.clear()

    def _failure(self, action: str, error: OSError) -> OutputError:
        if error.errno == errno.EMSGSIZE:
            return self._small_buffer("less")
        fix = _FIXES.get(error.errno or 0, "Check output.device and output.hz, and see dmesg for the reason.")
        return OutputError(f"cannot {action} {self.device} ({error.strerror})", fix)

    def _small_buffer(self, holds: str) -> OutputError:
        return OutputError(
            f"a frame is {self.transfer_bytes} bytes, and spidev's buffer holds {holds}",
            "Add `spidev.bufsiz=65536` to the kernel's command line (on a Pi, to the end of the one line in "
            "/boot/firmware/cmdline.txt) and reboot.",
        )


def slow_bus_notes(seconds: float, expected: float) -> list[tuple[str, str]]:
    """What to say of transfers that take this long. The margin allows for the thread's waking late."""
    if seconds <= expected * 1.05 + 1e-3:
        return []
    message = (
        f"a transfer takes {seconds * 1e3:.0f} ms instead of {expected * 1e3:.0f}, so the chain reaches only "
        f"{1 / seconds:.0f} fps: the clock is slow, or there are gaps between bytes"
    )
    return [(message, "Run `pixeld doctor` for the lines that hold the core clock, or change output.driver.")]
