"""What each driver needs of the board."""

import os
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from pixeld_config.outputs import SpiOutput, Ws281xOutput
from pixeld_config.pins import WS281X_UNITS
from pixeld_outputs.auto import AutoDriver, what_fits
from pixeld_outputs.board import Board, add_to_config_txt, cells
from pixeld_outputs.dpi.driver import OVERLAY_FIX, DpiDriver, card_of, find_connector
from pixeld_outputs.driver import Driver
from pixeld_outputs.pio import PioDriver

from .boot import boot_settings
from .finding import Result, blocker, warning

_RGB888 = 0x100A  # MEDIA_BUS_FMT_RGB888_1X24
_BOARDS = {
    "ws281x": ("a Raspberry Pi 0 to 4", {1, 2, 3, 4}),
    "pio": ("a Raspberry Pi 5", {5}),
    "dpi": ("a Raspberry Pi", {1, 2, 3, 4, 5}),
}


def check_driver(driver: Driver, board: Board) -> Iterator[Result]:
    output = driver.wires[0].output
    chains = (
        "chain" + "s" * (len(driver.wires) > 1) + " " + ", ".join(repr(wire.name) for wire in driver.wires)
    )
    if isinstance(driver, AutoDriver):
        yield blocker(f"{chains}: {driver.refusal.message}", driver.refusal.fix)
        return
    needs, generations = _BOARDS.get(output.driver, ("", {board.pi}))
    if board.pi not in generations:
        message = f"{chains}: the {output.driver} driver needs {needs}, not {board.name}"
        yield blocker(message, f"Use {what_fits(board)}.")
        return
    yield f"{chains}: {driver.name}"
    if board.pi and output.driver not in ("dpi", "virtual") and find_connector(board):
        message = f"the DPI overlay takes GPIO 0 to 27 from {driver.name}"
        yield blocker(message, "Put every chain on the dpi driver, or take that overlay out of config.txt.")
    if isinstance(driver, DpiDriver):
        yield from _check_dpi(board)
    elif isinstance(driver, PioDriver):
        yield from _check_pio(driver, board)
    elif isinstance(output, Ws281xOutput):
        yield from _check_ws281x(output, board)
    elif isinstance(output, SpiOutput):
        yield from _check_spi(driver, output, board)


def _check_access(board: Board, device: Path, fix: str) -> Result:
    if os.access(board.path(device), os.R_OK | os.W_OK):
        return f"{device} can be written"
    return blocker(f"this user may not write to {device}", fix)


def _udev_fix(subsystem: str) -> str:
    rule = f'SUBSYSTEM=="{subsystem}", GROUP="{os.getgid()}", MODE="0660"'
    write = f"echo '{rule}' | sudo tee /etc/udev/rules.d/90-pixeld-{subsystem}.rules"
    return f"Run pixeld as root, or run `{write} && sudo udevadm trigger`."


def _check_ws281x(output: Ws281xOutput, board: Board) -> Iterator[Result]:
    if not find_spec("_rpi_ws281x"):
        yield blocker("the rpi_ws281x library is not installed", "Run `pip install rpi_ws281x==5.0.0`.")
    for device in map(Path, ("/dev/mem", "/dev/vcio")):
        if board.path(device).exists():
            yield _check_access(board, device, "The ws281x driver needs root: use `sudo`, or the spi driver.")
        else:
            yield blocker(
                f"there is no {device}", f"In a container, add `--device {device} --cap-add SYS_RAWIO`."
            )
    loaded = {line.partition(" ")[0] for line in board.read("/proc/modules").splitlines()}
    jack = board.read("/sys/module/snd_bcm2835/parameters/enable_headphones") not in ("N", "0")
    if WS281X_UNITS[output.gpio] == "PCM":
        if "snd_soc_bcm2835_i2s" in loaded:
            fix = f"{add_to_config_txt('dtparam=i2s=off')} Take out any sound card's overlay too."
            yield warning("I2S audio shares the PCM unit with GPIO 21, which makes LEDs flicker", fix)
    elif "snd_bcm2835" in loaded and jack:
        message = "on-board audio (snd_bcm2835) shares the PWM unit with the LEDs, which makes them flicker"
        fix = "Run `echo 'blacklist snd_bcm2835' | sudo tee /etc/modprobe.d/pixeld.conf`, and reboot."
        yield warning(message, fix)
    else:
        yield "on-board audio is off the PWM unit"


def _check_spi(driver: Driver, output: SpiOutput, board: Board) -> Iterator[Result]:
    yield from ()


def _check_pio(driver: PioDriver, board: Board) -> Iterator[Result]:
    if not board.path(driver.device).exists():
        yield blocker(f"there is no {driver.device}", driver.overlay_fix(board))
        return
    yield _check_access(board, driver.device, _udev_fix("ws2812-pio-rp1"))
    overlay = driver.overlay(board)
    if overlay is None:
        yield warning(f"nothing tells which pin and length {driver.device} has", driver.overlay_fix(board))
    elif overlay.leds * overlay.colors < driver.wires[0].size:
        error = driver.too_short(board)
        yield blocker(error.message, error.fix)
    if driver.is_exact(board):
        yield f"the kernel passes colours to {driver.device} unchanged"
    else:
        yield warning(*driver.gamma_note(board))


def _check_dpi(board: Board) -> Iterator[Result]:
    settings = boot_settings(board) or {}
    for bus, names in (("spi", ["spi"]), ("i2c_arm", ["i2c_arm", "i2c"])):
        if any(settings.get(name) == "on" for name in names):
            yield blocker(
                f"{bus} is on, and has pins that DPI needs", add_to_config_txt(f"dtparam={bus}=off")
            )
    if settings.get("enable_uart") == "1" and board.pi != 5:
        yield blocker(
            "the serial port has GPIO 14 and 15, which DPI needs", add_to_config_txt("enable_uart=0")
        )
    connector = find_connector(board)
    if not connector:
        yield blocker(
            "there is no DPI output", f"{OVERLAY_FIX} They need `dtoverlay=vc4-kms-v3d` above them."
        )
    elif cells(board.path("/proc/device-tree/panel/bus-format")) not in ([], [_RGB888]):
        yield blocker(
            "the DPI overlay is not 24 bits wide, so chains would be on the wrong pins", OVERLAY_FIX
        )
    else:
        yield _check_access(
            board, card_of(connector), "Run `sudo usermod -aG video $USER`, and log in again."
        )
    if connector and board.read(f"/sys/class/drm/{connector.name}/status") == "disconnected":
        yield "the console keeps off the DPI pins"
    else:
        message = "the console will be shown on the DPI pins, as random light, whenever pixeld is not running"
        yield warning(
            message, "Add `video=DPI-1:d` to the one line of /boot/firmware/cmdline.txt, and reboot."
        )
