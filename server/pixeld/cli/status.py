"""`pixeld status`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from pixeld.protocols.packets import TITLES


@click.command()
@click.argument("config", type=click.Path(path_type=Path), required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the whole status as JSON.")
def command(config: Path | None, *, as_json: bool) -> None:
    """Say what the running daemon is doing, and what is wrong.

    CONFIG is the file that the daemon runs; the installed service needs none.
    The exit status is 1 if the daemon does not answer or has stalled. A problem in the show leaves it 0.
    """
    from pixeld_config.text import printable

    from ._client import Client

    client = Client.find(config)
    status = client.call("GET", "/api/status")
    if as_json:
        click.echo(json.dumps(status, indent=2))
    else:
        for line, color in _lines(status, client.address.urls()[0]):
            click.secho(printable(line), fg=color)
    if client.fetch("GET", "/healthz")[0] != 200:
        raise click.ClickException("one of pixeld's threads has stalled. Restart pixeld.")


def _lines(status: dict[str, Any], url: str) -> Iterator[tuple[str, str | None]]:
    yield f"{status['name']}: pixeld {status['version']} at {url}", None
    if not status["problems"]:
        yield "No problems.", "green"
    for kind, color in (("problem", "red"), ("note", "yellow")):
        for finding in status[f"{kind}s"]:
            yield f"{kind}: {finding['message']}", color
            yield f"  fix: {finding['fix']}", None
    yield "", None
    for line in _figures(status):
        yield line, None


def _figures(status: dict[str, Any]) -> Iterator[str]:
    for chain in status["chains"]:
        rates = f"{chain['fps_in']:g} fps in, {chain['fps_out']:g} out"
        state = "failing" if chain["error"] else f"showing {chain['showing']}"
        yield f"chain {chain['name']}: {chain['pixels']} pixels, {state}, {rates}"
    for supply in status["supplies"]:
        yield f"supply {supply['name']}: {supply['amps']:.1f} of {supply['limit']:g} A"
    for sender in status["senders"]:
        who = f"{sender['name']} {sender['address']}".strip()
        what = f"universes {sender['universes']}" if sender["universes"] else f"channels {sender['channels']}"
        how = f"priority {sender['priority']}, {sender['fps']:g} fps"
        yield f"sender {who}: {TITLES[sender['protocol']]}, {what}, {how}"
