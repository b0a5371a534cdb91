"""The library's error codes, in plain words and with the fix."""

import ctypes

from pixeld_outputs.auto import what_fits
from pixeld_outputs.board import detect_board
from pixeld_outputs.driver import OutputError

from .child import BAD_SETUP, NO_LIBRARY

UNKNOWN_BOARD = -3
INSTALL = "Run `pip install rpi_ws281x==5.0.0`."

_USE_SPI = 'Move the data wire to GPIO 10 (pin 19) and use `output = { driver = "spi" }`.'
NEEDS_ROOT = (
    "Run pixeld with `sudo`, or give its service the ws281x drop-in. In Docker, pass /dev/mem and "
    "/dev/vcio, and add the SYS_RAWIO capability. The spi driver needs none of this."
)
_RAW_MEMORY = ("cannot map /dev/mem", NEEDS_ROOT)
_GPU_MEMORY = (
    "the GPU has no memory to spare for the DMA buffer",
    "Reboot. If it happens again, raise gpu_mem in /boot/firmware/config.txt.",
)
_PIN = ("this board has no PWM or PCM on that pin", "Set output.gpio to 18, which every Pi 0 to 4 has.")
_WORDS = {
    NO_LIBRARY: ("the rpi_ws281x library is not installed", INSTALL),
    BAD_SETUP: ("rpi_ws281x cannot send at this chip's rate", _USE_SPI),
    -2: _GPU_MEMORY,
    -4: _GPU_MEMORY,
    -5: _RAW_MEMORY,
    -6: _RAW_MEMORY,
    -7: _PIN,
    -9: ("cannot open /dev/vcio", NEEDS_ROOT),
    -10: (
        "the DMA transfer failed",
        "Its channel may be in use: set output.dma to another, but never 5, which has corrupted SD cards.",
    ),
    -11: _PIN,
}


def knows_this_board() -> bool:
    """Whether the board is on the installed library's list. To tell, the library only reads its revision."""
    import _rpi_ws281x

    detect = ctypes.CDLL(_rpi_ws281x.__file__).rpi_hw_detect
    detect.restype = ctypes.c_void_p
    return detect() is not None


def explain(code: int) -> OutputError:
    if code != UNKNOWN_BOARD:
        return OutputError(*_WORDS.get(code, (f"rpi_ws281x failed with code {code}", _USE_SPI)))
    board = detect_board()
    if board.pi in (None, 5):
        return OutputError(f"rpi_ws281x does not support {board.name}", f"Use {what_fits(board)}.")
    fix = f"{_USE_SPI} In Docker, the library may only need /sys/firmware unmasked."
    return OutputError(f"rpi_ws281x does not know this revision of the {board.name}", fix)
