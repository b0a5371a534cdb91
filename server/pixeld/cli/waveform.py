"""`pixeld waveform`."""

from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from ._options import output_option

if TYPE_CHECKING:
    from pixeld_config import Layout
    from pixeld_outputs.driver import Driver
    from pixeld_outputs.waveform import Pulse


@click.command("waveform")
@click.argument("config", type=click.Path(path_type=Path))
@click.option("--chain", "name", metavar="NAME", help="The chain to show. Default: the first.")
@output_option
def command(config: Path, name: str | None, output: BinaryIO) -> None:
    """Export a chain's pulses as VCD for PulseView, and compare them with the chip's window.

    The frame's bytes on the wire count 0, 1, 2 and so on. No hardware is needed or touched.
    The table goes to stderr. Exits 1 if a pulse is outside the window.
    """
    import numpy as np

    from pixeld_config import load_config
    from pixeld_config.text import printable, suggest
    from pixeld_outputs import OutputError
    from pixeld_outputs.devices import check_devices
    from pixeld_outputs.waveform import measure, to_vcd

    layout = load_config(config, check_devices)
    chips = {chain.name: chain.settings.chip for chain in layout.chains if chain.leds}
    if not chips:
        raise click.UsageError("No chain has any pixels.")
    name = name or next(iter(chips))
    if name not in chips:
        raise click.UsageError(f"There is no chain {name!r} with pixels. {suggest(name, chips)}")
    driver, index = _driver_of(layout, name)
    wire = driver.wires[index]
    try:
        levels, symbol_seconds = driver.waveform(index, np.arange(wire.size).astype(np.uint8))
    except OutputError as error:
        raise click.ClickException(printable(str(error))) from None
    pulses = measure(levels, symbol_seconds, wire.chip)
    click.echo(printable(f"{name}: {wire.leds} x {chips[name]} on {driver.name}"), err=True)
    click.echo(f"\n{'pulse':8}{'sent, us':22}window, us", err=True)
    click.echo("\n".join(map(_row, pulses)), err=True)
    if output.isatty():
        click.echo("\nAdd -o FILE.vcd to save the waveform.", err=True)
    else:
        output.write(to_vcd(levels, symbol_seconds).encode())
    if not all(pulse.fits for pulse in pulses):
        raise SystemExit(1)


def _driver_of(layout: "Layout", name: str) -> tuple["Driver", int]:
    """A chain's driver and its place in it. Away from a Pi, `auto` is shown as it would be on one."""
    from pixeld_outputs.auto import AutoDriver
    from pixeld_outputs.board import Board, detect_board
    from pixeld_outputs.devices import plan_devices

    here = detect_board()
    for board in [here] if here.pi else [Board("a Pi 4", 4), Board("a Pi 5", 5)]:
        drivers = plan_devices(layout, board)
        driver, index = next((d, i) for d in drivers for i, wire in enumerate(d.wires) if wire.name == name)
        if not isinstance(driver, AutoDriver):
            break
    return driver, index


def _row(pulse: "Pulse") -> str:
    sent = " to ".join(dict.fromkeys(f"{time:.3f}" for time in pulse.sent))
    least, most = pulse.window
    window = f"{least:g} or more" if most == float("inf") else f"{least:g} to {most:g}"
    return f"{pulse.name:8}{sent:22}{window:16}{'ok' if pulse.fits else 'OUTSIDE'}"
