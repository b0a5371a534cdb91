"""`pixeld doctor`."""

import os
from pathlib import Path

import click


@click.command("doctor")
@click.argument("config", type=click.Path(path_type=Path), required=False)
def command(config: Path | None) -> None:
    """Check that this machine can run CONFIG, and say how to fix it if not.

    With no CONFIG, it checks the service's, or else the one that `pixeld init` would write.
    It changes nothing. Exits 1 if it finds a blocker.
    """
    from pixeld_config import load_config, parse_config
    from pixeld_outputs.board import detect_board
    from pixeld_outputs.devices import check_devices
    from pixeld_outputs.doctor import Obstacle, survey

    from ._client import SERVICE_CONFIG
    from .init import default_output, starter_config

    board = detect_board()
    if config:
        layout = load_config(config, check_devices)
    elif os.access(board.path(SERVICE_CONFIG), os.R_OK):
        click.echo(f"No config was given, so this checks {SERVICE_CONFIG}.\n")
        layout = load_config(board.path(SERVICE_CONFIG), check_devices)
    else:
        click.echo("No config was given, so this checks the one that `pixeld init` would write.\n")
        layout = parse_config(starter_config(default_output(board)))
    results = survey(layout, board.root)
    for result in results:
        if isinstance(result, str):
            click.echo(f"{click.style('ok     ', 'green')}  {result}")
        else:
            label = click.style("BLOCKER", "red") if result.blocker else click.style("warning", "yellow")
            click.echo(f"{label}  {result.message}.\n{'':9}{result.fix}")
    if any(isinstance(result, Obstacle) and result.blocker for result in results):
        raise SystemExit(1)
