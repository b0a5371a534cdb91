"""The `auto` driver: which real one reaches a pin on the board at hand."""

from collections.abc import Sequence
from pathlib import Path

from pixeld_config.models.outputs import (
    DPI_PINS,
    PIO_CHAINS,
    WS281X_UNITS,
    AutoOutput,
    DpiOutput,
    Output,
    PioOutput,
    SpiOutput,
    Ws281xOutput,
)

from . import pio
from .board import Board
from .driver import BIT_SECONDS, Bytes, Driver, OutputError, Wire

_MOSI = 10


def choose_output(wire: Wire, board: Board, taken: Sequence[Output]) -> Output:
    """The output for an `auto` wire, beside those that other chains have, or an OutputError."""
    gpio = _gpio(wire)
    if board.pi is None:
        message = f"no driver reaches GPIO {gpio} on {board.name}, which is not a Raspberry Pi"
        raise OutputError(message, f"Wire the chain to an SPI bus's MOSI pin and use {what_fits(board)}.")
    # dpi is experimental and takes every pin, so it is chosen only once its owner has turned to it.
    if board.dpi_connector() or any(isinstance(output, DpiOutput) for output in taken):
        if gpio not in DPI_PINS:
            raise OutputError(f"the DPI output has taken GPIO {gpio}", "Use GPIO 4 to 27 (the dpi driver).")
        return DpiOutput(gpio=gpio)
    if gpio == _MOSI and not any(overlay.gpio == gpio for overlay in pio.find_overlays(board)):
        return SpiOutput(device=Path("/dev/spidev0.0"))
    if board.pi == 5:
        if sum(isinstance(output, PioOutput) for output in taken) < PIO_CHAINS:
            return PioOutput(device=pio.device_for(board, gpio))
        message, pins = f"{board.name} has no more than {PIO_CHAINS} pio chains", []
    else:
        others = [output for output in taken if isinstance(output, Ws281xOutput)]
        busy = {WS281X_UNITS[output.gpio] for output in others}
        free = [pin for pin, unit in WS281X_UNITS.items() if unit not in busy]
        if gpio in free:
            return _ws281x_beside(gpio, others)
        why = f"{WS281X_UNITS[gpio]} is in use, so " if gpio in WS281X_UNITS else ""
        message = f"{why}no driver reaches GPIO {gpio} on {board.name}"
        pins = [f"GPIO {pin} (ws281x)" for pin in free[:1]]
    if not any(isinstance(output, SpiOutput) for output in taken):
        pins.append(f"GPIO {_MOSI} (spi)")
    move = f"Move the chain to {' or '.join(pins)}. " if pins else ""
    raise OutputError(message, f'{move}The experimental driver = "dpi" drives all of GPIO 4 to 27 at once.')


def _ws281x_beside(gpio: int, others: list[Ws281xOutput]) -> Ws281xOutput:
    """The two PWM chains share their settings, while PWM and PCM need a DMA channel each."""
    for other in others:
        if "PCM" not in (WS281X_UNITS[gpio], WS281X_UNITS[other.gpio]):
            return other.model_copy(update={"gpio": gpio})
    return Ws281xOutput(gpio=gpio, dma=9 if any(other.dma == 10 for other in others) else 10)


def what_fits(board: Board) -> str:
    """An `output` that works on this board."""
    if board.pi is None:
        return '`output = { driver = "spi", device = "/dev/spidev0.0" }`'
    driver = "pio" if board.pi == 5 else "ws281x"
    return f'`output = {{ driver = "auto", gpio = 18 }}`, which is the {driver} driver on GPIO 18 (pin 12)'


def _gpio(wire: Wire) -> int:
    assert isinstance(wire.output, AutoOutput)  # noqa: S101
    return wire.output.gpio


class AutoDriver(Driver):
    """An `auto` chain that has no real driver here. Opening it raises `refusal`, which says why."""

    refusal: OutputError

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        wire = wires[0]
        if wire.chip.protocol != "one-wire" and _gpio(wire) != _MOSI:
            fix = f"Use GPIO {_MOSI} for its data and GPIO 11 for its clock."
            raise OutputError(f"a clocked chip needs an SPI bus, which GPIO {_gpio(wire)} is not", fix)
        self.name = f"auto GPIO {_gpio(wire)}"
        self.frame_seconds = wire.size * 8 * BIT_SECONDS + wire.reset_seconds

    def open(self) -> None:
        raise self._refused()

    def prepare(self, frames: Sequence[Bytes]) -> None:
        """There is nothing to encode for."""

    def send(self) -> None:
        raise self._refused()

    def close(self) -> None:
        """Nothing is ever held."""

    def waveform(self, _index: int, _frame: Bytes) -> tuple[Bytes, float]:
        raise self._refused()

    def _refused(self) -> OutputError:
        """A new error each time: one raised at every retry would collect all their tracebacks."""
        return OutputError(self.refusal.message, self.refusal.fix)
