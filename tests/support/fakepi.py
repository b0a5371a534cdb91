"""A fake Raspberry Pi for the real rpi_ws281x and for spidev (see fakepi.c). It needs no pytest.

pi = FakePi(folder, "pi4")
subprocess.run([...], env=pi.environment())
frames = [decode(t.levels(18), t.symbol_seconds, "sk6812") for t in pi.transfers()]
"""

import atexit
import ctypes
import os
import shutil
import struct
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

# model, revision, processor, peripherals' address, oscillator, SPI's source clock
BOARDS = {
    "pi3": ("Raspberry Pi 3 Model B Rev 1.2", 0xA02082, "bcm2837", 0x3F000000, 19.2e6, 250e6),
    "pi4": ("Raspberry Pi 4 Model B Rev 1.4", 0xC03114, "bcm2711", 0xFE000000, 54e6, 500e6),
    "pi5": ("Raspberry Pi 5 Model B Rev 1.0", 0xC04170, "bcm2712", 0, 0, 200e6),
    "pi3a": ("Raspberry Pi 3 Model A Plus Rev 1.1", 0x9020E1, "bcm2837", 0x3F000000, 19.2e6, 250e6),
}
SPI, PCM, PWM = 0, 2, 5
_ALT0, _ALT5 = 4, 2
# GPIO: its unit, its place among that unit's words, and the pin function that connects the two
_PINS = {
    18: (PWM, 0, _ALT5),
    12: (PWM, 0, _ALT0),
    19: (PWM, 1, _ALT5),
    13: (PWM, 1, _ALT0),
    21: (PCM, 0, _ALT0),
}
_HEADER = struct.Struct("=3d7I4x")


@dataclass(frozen=True)
class Transfer:
    """One DMA or SPI transfer. `start` and `end` are on the clock of time.monotonic()."""

    start: float
    end: float
    symbol_seconds: float
    kind: int
    pid: int
    dma: int
    pin_functions: tuple[int, ...]
    data: bytes

    def levels(self, gpio=10):
        """The 0/1 symbols on a pin. GPIO 10 is SPI's MOSI."""
        if self.kind == SPI:
            assert gpio == 10
            return np.unpackbits(np.frombuffer(self.data, np.uint8))
        kind, lane, function = _PINS[gpio]
        assert kind == self.kind, f"GPIO {gpio} is not on this unit"
        assert self.pin_functions[gpio // 10] >> gpio % 10 * 3 & 7 == function, (
            f"GPIO {gpio} is not connected"
        )
        words = np.frombuffer(self.data, "=u4")[lane :: 2 if kind == PWM else 1]
        return np.unpackbits(words.astype(">u4").view(np.uint8))


@cache
def shim():
    """Build the shim, once a process, and prove that a Python started with it has it loaded."""
    folder = Path(tempfile.mkdtemp(prefix="fakepi"))
    folder.chmod(0o755)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    library, source = folder / "fakepi.so", Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-O1", "-Wall", "-shared", "-fPIC", "-pthread", "-o", library, source], check=True)
    (folder / "proc").mkdir()
    (folder / "proc/cpuinfo").write_text("the shim is loaded")
    probe = [sys.executable, "-c", "print(open('/proc/cpuinfo').read(), end='')"]
    environment = os.environ | {"LD_PRELOAD": str(library), "FAKEPI": str(folder)}
    if subprocess.check_output(probe, env=environment) != b"the shim is loaded":
        raise RuntimeError("the fake Pi did not load, so nothing may run: it would open the real /dev/mem")
    return library


class FakePi:
    def __init__(self, folder, board="pi4", bufsiz=65536):
        self.folder = Path(folder) / "fakepi"
        model, revision, processor, peripherals, oscillator, core = BOARDS[board]
        files = {
            "proc/cpuinfo": f"Revision\t: {revision:x}\nModel\t\t: {model}\n".encode(),
            "proc/device-tree/model": f"{model}\0".encode(),
            "proc/device-tree/compatible": f"brcm,{processor}\0".encode(),
            "proc/device-tree/system/linux,revision": revision.to_bytes(4, "big"),
            "sys/module/spidev/parameters/bufsiz": f"{bufsiz}\n".encode(),
            "dev/spidev0.0": b"",
            "capture": b"",
        }
        for name, content in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(content)
        self.set(peripherals=peripherals, oscillator=oscillator, core=core, bufsiz=bufsiz)

    def set(self, **settings):
        """Change the hardware as it runs. The faults are hang, dma_error, deny_memory and byte_gap."""
        for name, value in settings.items():
            (self.folder / name).write_text(str(float(value)))

    def environment(self):
        """The whole environment for a process that is to run on this Pi, with all that it starts."""
        return os.environ | {"LD_PRELOAD": str(shim()), "FAKEPI": str(self.folder)}

    def transfers(self):
        """Every transfer that has ended, in order."""
        capture, found, at = (self.folder / "capture").read_bytes(), [], 0
        while at + _HEADER.size <= len(capture):
            start, end, symbol_seconds, kind, size, pid, dma, *functions = _HEADER.unpack_from(capture, at)
            at += _HEADER.size + size
            if at <= len(capture):
                data = capture[at - size : at]
                found.append(Transfer(start, end, symbol_seconds, kind, pid, dma, tuple(functions), data))
        return found

    @contextmanager
    def attached(self):
        """Put the drivers of this very process on the Pi.

        A ws281x child inherits the shim. It is too late to preload it here, so spi calls it by name.
        """
        from pixeld_outputs import board, spi

        library = ctypes.CDLL(shim(), use_errno=True)

        def call(function, *arguments):
            if (result := function(*arguments)) < 0:
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            return result

        calls = {
            "open": lambda path, flags: call(library.open, bytes(path), flags, 0),
            "write": lambda fd, data: call(library.write, fd, data, ctypes.c_size_t(len(data))),
            "close": lambda fd: call(library.close, fd),
        }
        with (
            mock.patch.dict(os.environ, self.environment()),
            mock.patch.object(spi, "os", SimpleNamespace(**vars(os) | calls)),
            mock.patch(
                "fcntl.ioctl", lambda fd, code, data: call(library.ioctl, fd, ctypes.c_ulong(code), data)
            ),
            mock.patch.object(board, "ROOT", self.folder),
        ):
            yield self
