"""`pixeld export`."""

from ipaddress import IPv4Address
from pathlib import Path
from typing import BinaryIO, Literal

import click

from ._options import Protocols, output_option
from ._terminal import warn


@click.group("export")
def command() -> None:
    """Print a config's patch in another program's format."""


@command.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.option(
    "--protocol",
    type=Protocols("artnet", "e131"),
    help="Default: the one whose universes the config lists, or else artnet.",
)
@click.option(
    "--to",
    metavar="ADDRESS",
    type=IPv4Address,
    help="This server's address. Default: input.bind, or else broadcast (E1.31: multicast).",
)
@output_option
def qlcplus(
    config: Path, protocol: Literal["artnet", "e131"] | None, to: IPv4Address | None, output: BinaryIO
) -> None:
    """Print a QLC+ workspace (.qxw), with fixtures, groups and outputs for CONFIG."""
    from pixeld_config import load_config
    from pixeld_config.qlcplus import choose_protocol, workspace
    from pixeld_outputs.devices import check_devices

    layout = load_config(config, check_devices)
    bind = IPv4Address(layout.config.input.bind)
    to = to or (None if bind.is_unspecified else bind)
    text = workspace(layout, protocol or choose_protocol(layout), to, warn)
    output.write(text.encode())
