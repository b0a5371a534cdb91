"""`pixeld test`."""

from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ._options import Number, pattern_option, seconds_option

if TYPE_CHECKING:
    from pixeld.render import Pattern
    from pixeld_config import Layout


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@pattern_option
@click.option("--chain", metavar="NAME", help="Only this chain.")
@click.option("--segment", metavar="NAME", help="Only this segment.")
@click.option("--brightness", type=Number(0, 1), help="[default: 0.2, or 1 under a power limit]")
@seconds_option
def command(  # noqa: PLR0913
    *,
    config: Path,
    pattern: str,
    chain: str | None,
    segment: str | None,
    brightness: float | None,
    seconds: float | None,
) -> None:
    """Show a test pattern, with no sender.

    It opens the outputs itself, so stop a running pixeld first, or use its page in place of this.
    """
    from pixeld import service
    from pixeld.render import Pattern
    from pixeld_config import load_config
    from pixeld_outputs.devices import check_devices

    layout = load_config(config, check_devices)
    shown = Pattern(pattern, *_find(layout, chain, segment), brightness)
    service.run(_show(layout, shown, seconds or inf))


def _find(layout: "Layout", chain: str | None, segment: str | None) -> tuple[str | None, int | None]:
    from pixeld_config.text import suggest

    lit = [one for one in layout.chains if one.leds]
    if not lit:
        raise click.UsageError("No chain has any LEDs. Give one of them 'pixels'.")
    chains = [one for one in lit if chain in (None, one.name)]
    if not chains:
        fix = suggest(str(chain), [one.name for one in lit])
        raise click.BadParameter(f"there is no chain {chain!r} with LEDs. {fix}", param_hint="--chain")
    if segment is None:
        return chain, None
    parts = [(one.name, index, part.name) for one in chains for index, part in enumerate(one.segments)]
    found = [(owner, index) for owner, index, name in parts if name == segment]
    if not found:
        fix = suggest(segment, [name for _, _, name in parts])
        raise click.BadParameter(f"there is no segment {segment!r}. {fix}", param_hint="--segment")
    if len(found) > 1:
        message = f"{len(found)} segments are called {segment!r}. Add --chain, or give each its own name."
        raise click.BadParameter(message, param_hint="--segment")
    return found[0]


async def _show(layout: "Layout", pattern: "Pattern", seconds: float) -> None:
    import asyncio

    from pixeld.engine import Engine
    from pixeld.render import Controls
    from pixeld_config.text import printable

    engine = Engine(layout, lambda *_: None)
    engine.controls = Controls(pattern=pattern)
    try:
        await engine.start(listen=False)
        faults = [f"{writer.driver.name}: {writer.fault}" for writer in engine.writers.all if writer.fault]
        for fault in faults:
            click.echo(printable(fault), err=True)
        if len(faults) < len(engine.writers.all):
            click.echo(f"Showing '{pattern.kind}'. Ctrl-C stops it.", err=True)
            await (asyncio.sleep(seconds) if seconds < inf else asyncio.Future())
        if faults:
            raise click.exceptions.Exit(1)
    finally:
        await engine.stop()
