"""What each driver needs of the board."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from pixeld_config.models.outputs import WS281X_UNITS, Ws281xOutput
from pixeld_config.text import plural
from pixeld_outputs.auto import AutoDriver, what_fits
from pixeld_outputs.board import Board, add_to_config_txt, cells
from pixeld_outputs.dpi.driver import OVERLAY_FIX, DpiDriver, card_of
from pixeld_outputs.driver import Driver
from pixeld_outputs.pio import PioDriver
from pixeld_outputs.spi import BUFSIZ, SpiDriver
from pixeld_outputs.ws281x.child import NO_LIBRARY
from pixeld_outputs.ws281x.failures import NEEDS_ROOT, UNKNOWN_BOARD, explain, knows_this_board
from pixeld_outputs.ws281x.link import starter

from .boot import boot_settings
from .results import Result, blocked_by, blocker, warning

_RGB888 = 0x100A  # MEDIA_BUS_FMT_RGB888_1X24
_BOARDS = {
    "ws281x": ("a Raspberry Pi 0 to 4", {1, 2, 3, 4}),
    "pio": ("a Raspberry Pi 5", {5}),
    "dpi": ("a Raspberry Pi", {1, 2, 3, 4, 5}),
}


def check_driver(driver: Driver, board: Board) -> Iterator[Result]:
    output = driver.wires[0].output
    names = [repr(wire.name) for wire in driver.wires]
    chains = f"{plural('chain', len(names))} {', '.join(names)}"
    if isinstance(driver, AutoDriver):
        yield blocker(f"{chains}: {driver.refusal.message}", driver.refusal.fix)
        return
    needs, generations = _BOARDS.get(output.driver, ("", {board.pi}))
    if board.pi not in generations:
        message = f"{chains}: the {output.driver} driver needs {needs}, not {board.name}"
        yield blocker(message, f"Use {what_fits(board)}.")
        return
    yield f"{chains}: {driver.name}"
    if board.pi and output.driver not in ("dpi", "virtual") and board.dpi_connector():
        message = f"the DPI overlay takes GPIO 0 to 27 from {driver.name}"
        yield blocker(message, "Put every chain on the dpi driver, or take that overlay out of config.txt.")
    if isinstance(driver, DpiDriver):
        yield from _check_dpi(board)
    elif isinstance(driver, PioDriver):
        yield from _check_pio(driver, board)
    elif isinstance(output, Ws281xOutput):
        yield from _check_ws281x(output, board)
    elif isinstance(driver, SpiDriver):
        yield from _check_spi(driver, board)


def _check_access(board: Board, device: Path, fix: str) -> Result:
    if os.access(board.path(device), os.R_OK | os.W_OK):
        return f"{device} can be written"
    return blocker(f"this user may not write to {device}", fix)


def _check_group_access(board: Board, device: Path, subsystem: str) -> Result:
    """The way in is to join the device's group if it has one for the purpose, or else to give it ours."""
    from grp import getgrgid
    from pwd import getpwuid

    rule = f'SUBSYSTEM=="{subsystem}", GROUP="{os.getgid()}", MODE="0660"'
    write = f"echo '{rule}' | sudo tee /etc/udev/rules.d/90-pixeld-{subsystem}.rules"
    fix = f"Run `{write} && sudo udevadm trigger`."
    with suppress(OSError, KeyError):
        node = board.path(device).stat()
        if node.st_gid and node.st_mode & stat.S_IWGRP:
            user = getpwuid(os.getuid()).pw_name
            fix = f"Run `sudo usermod -aG {getgrgid(node.st_gid).gr_name} {user}`, and log in again."
    return _check_access(board, device, fix)


def _check_ws281x(output: Ws281xOutput, board: Board) -> Iterator[Result]:
    if not find_spec("_rpi_ws281x"):
        yield blocked_by(explain(NO_LIBRARY))
    elif board.root == Path("/") and not knows_this_board():  # the library can look at no other tree
        yield blocked_by(explain(UNKNOWN_BOARD))
    for device in map(Path, ("/dev/mem", "/dev/vcio")):
        if not board.path(device).exists():
            fix = f"In a container, add `--device {device} --cap-add SYS_RAWIO`."
            yield blocker(f"there is no {device}", fix)
        elif not starter.has_launcher:
            yield _check_access(board, device, NEEDS_ROOT)
    yield from _check_audio(output, board)


def _check_audio(output: Ws281xOutput, board: Board) -> Iterator[Result]:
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


def _check_spi(driver: SpiDriver, board: Board) -> Iterator[Result]:
    device = driver.device
    if board.path(device).exists():
        yield _check_group_access(board, device, "spidev")
    elif not board.pi:
        fix = "Turn on this board's spidev overlay (on Armbian, with `sudo armbian-config`), and reboot."
        yield blocker(f"there is no {device}", fix)
    elif (bus := device.stem.removeprefix("spidev")) in ("1", "2", "3", "4", "5", "6"):
        overlay = f"dtoverlay=spi{bus}-1cs" + "-pi5" * (board.pi == 5 and bus != "1")
        yield blocker(f"there is no {device}", add_to_config_txt(overlay))
    else:
        yield blocker(f"there is no {device}", add_to_config_txt("dtparam=spi=on"))
    # Until spidev is loaded there is no live value, and the next boot will give it the command line's.
    asked = re.findall(r"spidev\.bufsiz=(\d+)", board.read("/proc/cmdline"))
    bufsiz = int(board.read(BUFSIZ) or (asked[-1] if asked else 4096))
    if bufsiz < driver.transfer_bytes:
        message = f"a frame on {device} is {driver.transfer_bytes} bytes, and spidev.bufsiz is only {bufsiz}"
        yield blocker(message, _add_to_cmdline(board, "spidev.bufsiz=65536"))
    else:
        yield f"spidev.bufsiz is {bufsiz}, and a frame on {device} is {driver.transfer_bytes} bytes"
    if board.pi in (1, 2, 3, 4) and driver.wires[0].chip.protocol == "one-wire":
        yield _check_core_clock(board)
        if device.stem == "spidev1":
            yield warning(
                "SPI1 has no DMA, so it may pause inside a frame", "Use /dev/spidev0.0, on GPIO 10."
            )


def _check_core_clock(board: Board) -> Result:
    """On a Pi 0 to 4 the SPI clock follows the core's, which drops when the board is idle."""
    usual = "500" if board.pi == 4 else "400" if board.pi == 3 or "Zero" in board.name else "250"
    steady = 500 if board.pi == 4 else 250
    fix = add_to_config_txt(f"core_freq={steady}", f"core_freq_min={steady}")
    if (settings := boot_settings(board)) is None:
        message = "config.txt cannot be seen, so the core clock, which SPI follows, may not be steady"
        return warning(message, f"{fix} In a container, mount that folder read-only to have it checked.")
    top = settings.get("core_freq", usual)
    idle = settings.get("core_freq_min", "200" if board.pi == 4 else "250")
    if top == idle or settings.get("force_turbo") == "1":
        return f"the core clock is held at {top} MHz"
    return blocker(f"the core clock moves between {idle} and {top} MHz, which stretches the SPI pulses", fix)


def _add_to_cmdline(board: Board, word: str) -> str:
    where = "the one line in /boot/firmware/cmdline.txt" if board.pi else "the kernel's command line"
    return f"Add `{word}` to the end of {where}, and reboot."


def _check_pio(driver: PioDriver, board: Board) -> Iterator[Result]:
    if not board.path(driver.device).exists():
        yield blocker(f"there is no {driver.device}", driver.overlay_fix(board))
        return
    yield _check_group_access(board, driver.device, "ws2812-pio-rp1")
    overlay = driver.overlay(board)
    if overlay is None:
        yield warning(
            f"nothing tells how long {driver.device} is, so frames may be late", driver.overlay_fix(board)
        )
    elif overlay.leds * overlay.colors < driver.wires[0].size:
        yield blocked_by(driver.too_short(board))
    if driver.is_exact(board):
        yield f"the kernel passes colours to {driver.device} unchanged"
    else:
        yield warning(*driver.gamma_note(board))


def _check_dpi(board: Board) -> Iterator[Result]:
    settings = boot_settings(board) or {}
    for bus in ("spi", "i2c_arm", "i2c", "i2s"):
        if settings.get(bus) == "on":
            fix = add_to_config_txt(f"dtparam={bus}=off")
            yield blocker(f"{bus} is on, and has pins that DPI needs", fix)
    if settings.get("enable_uart") == "1" and board.pi != 5:
        yield blocker(
            "the serial port has GPIO 14 and 15, which DPI needs", add_to_config_txt("enable_uart=0")
        )
    connector = board.dpi_connector()
    if not connector:
        yield blocker(
            "there is no DPI output", f"{OVERLAY_FIX} They need `dtoverlay=vc4-kms-v3d` above them."
        )
    elif cells(board.path("/proc/device-tree/panel/bus-format")) not in ([], [_RGB888]):
        yield blocker(
            "the DPI overlay is not 24 bits wide, so chains would be on the wrong pins", OVERLAY_FIX
        )
    else:
        yield _check_group_access(board, card_of(connector), "drm")
    if connector and board.read(f"/sys/class/drm/{connector.name}/status") == "disconnected":
        yield "the console keeps off the DPI pins"
    else:
        message = "the console will be shown on the DPI pins, as random light, whenever pixeld is not running"
        yield warning(message, _add_to_cmdline(board, "video=DPI-1:d"))
