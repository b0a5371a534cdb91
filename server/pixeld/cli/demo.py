"""`pixeld demo`."""

import click

from ._options import seconds_option


@click.command()
@seconds_option
def command(seconds: float | None) -> None:
    """Try pixeld with no hardware and no sender.

    It runs the daemon with a virtual chain of 1024 pixels, feeds it DDP over loopback, and prints a link
    to its web page.
    """
    import logging

    from pixeld import service
    from pixeld.logs import start_logging

    from ._demo import demo

    start_logging(logging.WARNING)
    service.run(demo(seconds))
