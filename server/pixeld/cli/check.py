"""`pixeld check`."""

from pathlib import Path

import click


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
def command(config: Path) -> None:
    """Check a config, and show what it works out to.

    It needs no hardware. A config with mistakes exits with 2, naming them all.
    """
    from pixeld_config import load_config
    from pixeld_config.text import printable
    from pixeld_outputs.devices import check_devices

    from ._summary import summarise

    for line in summarise(load_config(config, check_devices)):
        click.echo(printable(line))
