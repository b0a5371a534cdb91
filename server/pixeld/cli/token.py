"""`pixeld token`."""

from pathlib import Path

import click

from ._terminal import warn


@click.command()
@click.argument("config", type=click.Path(path_type=Path), required=False)
def command(config: Path | None) -> None:
    """Print a link that signs a browser in to the web page.

    Whoever has the link can change the lights and the config. There is one for each of this machine's
    addresses. CONFIG is the file that the daemon runs; the installed service needs sudo, and no CONFIG.
    """
    from ._client import Client, addresses, readable_tokens

    try:
        client = Client.find(config)
    except click.ClickException as error:
        if not (tokens := readable_tokens()):
            raise
        warn(error.message)
        links = addresses(config)[0].urls(tokens[0])
    else:
        links = client.address.urls(client.token())
    click.echo("\n".join(links))
