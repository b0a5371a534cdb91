"""What several commands say in the same way."""

import click


def warn(message: str) -> None:
    click.echo(f"warning: {message}", err=True)
