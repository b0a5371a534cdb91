"""`pixeld import`."""

from pathlib import Path

import click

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
def command(path: Path, controller: str | None, into: Path | None) -> None:
    """Print a config made from an xLights show or FPP's files.

    PATH is an xLights show folder, FPP's co-pixelStrings.json, config folder or backup, or a WLED
    ledmap.json. Whatever cannot be carried over is named on stderr.
    """
    from pixeld_config.importers import import_config
    from pixeld_outputs.devices import check_devices

    text = import_config(path, warn, check_devices, controller=controller, into=into)
    click.echo(text.encode(), nl=False)
