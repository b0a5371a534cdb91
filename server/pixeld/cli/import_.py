"""`pixeld import`."""

from pathlib import Path
from typing import BinaryIO

import click

from ._options import output_option
from ._terminal import warn


@click.command("import")
@click.argument("path", type=click.Path(path_type=Path))
@click.option("--controller", metavar="NAME", help="The xLights controller to take, by name or address.")
@click.option(
    "--into",
    metavar="CONFIG",
    type=click.Path(path_type=Path),
    help="Keep this config's pins, supplies and comments. The file itself is not changed.",
)
@output_option
def command(path: Path, controller: str | None, into: Path | None, output: BinaryIO) -> None:
    """Print a config made from an xLights show or FPP's files.

    PATH is an xLights show folder, FPP's co-pixelStrings.json, config folder or backup, or a WLED
    ledmap.json. Whatever cannot be carried over is named on stderr.
    """
    from pixeld_config.importers import import_config
    from pixeld_outputs.devices import check_devices

    text = import_config(path, warn, check_devices, controller=controller, into=into)
    output.write(text.encode())
