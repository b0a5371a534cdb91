"""`pixeld uploads`."""

from math import ceil
from pathlib import Path

import click

_METHODS = {"status": "GET", "open": "POST", "close": "DELETE"}


class _Command(click.Command):
    """The action may be left out before a config, too."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_config = len(args) == 1 and not args[0].isalpha() and not args[0].startswith("-")
        return super().parse_args(ctx, ["status", *args] if is_config else args)


@click.command(cls=_Command)
@click.argument("action", type=click.Choice(list(_METHODS)), default="status")
@click.argument("config", type=click.Path(path_type=Path), required=False)
def command(action: str, config: Path | None) -> None:
    """Let xLights upload for ten minutes, stop it, or see how it went.

    While uploads are open, anyone on the network can change the props and universes. CONFIG is the file
    that the daemon runs; the installed service needs no CONFIG, and sudo to open or close.
    """
    from pixeld_config.text import printable

    from ._client import Client

    state = Client.find(config).call(_METHODS[action], "/api/uploads")
    if state["open"]:
        minutes = ceil(state["seconds_left"] / 60)
        click.echo(f"Uploads are open for {minutes} min. Press Upload Output in xLights.")
    else:
        click.echo("Uploads are closed, except to addresses in upload.allow.")
    if state["first_channel"]:
        click.echo(f"This controller starts at the show's channel {state['first_channel']}.")
    if state["last"]:
        click.echo(printable(state["last"]))
    if state["warning"]:
        click.secho(printable(f"warning: {state['warning']}"), fg="yellow", err=True)
