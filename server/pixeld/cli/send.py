"""`pixeld send`."""

import socket
import time
from contextlib import suppress

import click
from click.core import ParameterSource

from pixeld.protocols.packets import TITLES

from ._options import Number, Protocols, pattern_option, seconds_option


@click.command()
@click.argument("address")
@click.option("--protocol", type=Protocols("ddp", "e131", "artnet"), default="ddp", show_default=True)
@pattern_option
@click.option("--pixels", type=click.IntRange(1), default=1024, show_default=True)
@click.option("--rgbw", is_flag=True, help="Send four channels a pixel.")
@click.option("--brightness", type=Number(0, 1), default=0.2, show_default=True)
@click.option("--fps", type=Number(0.1, 1000), default=30, show_default=True)
@click.option("--first-universe", type=int, help="[default: 1 for E1.31, 0 for Art-Net]")
@click.option("--channels-per-universe", type=click.IntRange(1, 512), default=510, show_default=True)
@click.option("--first-channel", type=click.IntRange(1, 2**31), default=1, show_default=True, help="For DDP.")
@click.option("--port", type=click.IntRange(1, 65535), help="[default: the protocol's own]")
@seconds_option
def command(  # noqa: PLR0913
    *,
    address: str,
    protocol: str,
    pattern: str,
    pixels: int,
    rgbw: bool,
    brightness: float,
    fps: float,
    first_universe: int | None,
    channels_per_universe: int,
    first_channel: int,
    port: int | None,
    seconds: float | None,
) -> None:
    """Send a test pattern to a controller.

    ADDRESS is its name or address. With E1.31, any multicast address, such as 239.255.0.1,
    sends each universe to its own group.
    """
    import numpy as np

    from pixeld.net.transmit import Target, pace, transmitter
    from pixeld.render import pattern_pixels
    from pixeld_config.models.base import MAX_LEDS
    from pixeld_config.models.inputs import Input

    _refuse_other_flags(protocol)
    if pixels > MAX_LEDS:
        raise click.BadParameter(f"use at most {MAX_LEDS}.", param_hint="--pixels")
    frame = np.zeros((pixels, 4 if rgbw else 3), np.uint8)
    universes = -(-frame.size // channels_per_universe)
    first = first_channel if protocol == "ddp" else _first_universe(protocol, first_universe, universes)
    try:
        host = socket.gethostbyname(address)
        target = Target(protocol, host, port or Input().ports[protocol], first, channels_per_universe)
        with transmitter(target) as send, suppress(KeyboardInterrupt):
            where = f"as {TITLES[protocol]} to {host}:{target.port}"
            click.echo(f"Sending '{pattern}' {where}. Ctrl-C stops it.", err=True)
            for number, wait in pace(fps, seconds):
                time.sleep(wait)
                frame[:, :3] = np.rint(pattern_pixels(pattern, pixels, number / fps) * brightness)
                send(frame.tobytes())
    except (OSError, UnicodeError) as error:
        raise click.ClickException(f"cannot send to {address!r} ({error}). Check the address.") from None


def _refuse_other_flags(protocol: str) -> None:
    names, others = ["first_channel"], "ddp"
    if protocol == "ddp":
        names, others = ["first_universe", "channels_per_universe"], "e131 or artnet"
    for name in names:
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            flag = f"--{name.replace('_', '-')}"
            raise click.UsageError(f"{flag} does not apply to {TITLES[protocol]}. Use --protocol {others}.")


def _first_universe(protocol: str, first: int | None, universes: int) -> int:
    from pixeld_config.universes import NUMBERS

    valid = NUMBERS["e131" if protocol == "e131" else "artnet"]
    first = valid[0] if first is None else first
    if first not in valid or first + universes - 1 not in valid:
        message = f"all {universes} universes must lie within {valid[0]} to {valid[-1]}."
        raise click.BadParameter(message, param_hint="--first-universe")
    return first
