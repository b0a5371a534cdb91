"""What `pixeld check` warns of: all that is valid, but seldom meant."""

from collections.abc import Iterator, Mapping

from pixeld.protocols.packets import TITLES
from pixeld.render import can_dither
from pixeld_config import Layout
from pixeld_config.layout import PlacedChain, PlacedSegment
from pixeld_config.spans import joined, spell, without
from pixeld_outputs.auto import AutoDriver
from pixeld_outputs.board import Board, detect_board
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import Driver
from pixeld_outputs.rates import WANTED_FPS, longest_at

Named = list[tuple[str, PlacedChain, PlacedSegment]]


def warnings(layout: Layout, drivers: Mapping[str, Driver]) -> Iterator[str]:
    """`drivers` has the driver of each chain with pixels."""
    segments: Named = []
    for chain in layout.chains:
        if driver := drivers.get(chain.name):
            yield from _rate_warnings(chain, driver)
            yield from _universe_warnings(layout, chain)
        for segment in chain.segments:
            part = f"segment {segment.name!r} of " if chain.settings.segments else ""
            segments.append((f"{part}chain {chain.name!r}", chain, segment))
    yield from _pin_warnings(layout)
    yield from _supply_warnings(layout, segments)
    yield from _overlap_warnings(segments)
    for name, _, segment in segments:
        if layout.dimmer and layout.dimmer in segment.channels:
            yield (
                f"the master dimmer's channel {layout.dimmer} is also a colour of {name}, so that pixel "
                "dims the whole show. Move master.dimmer to a channel that no chain uses."
            )


def _rate_warnings(chain: PlacedChain, driver: Driver) -> Iterator[str]:
    fps = 1 / driver.frame_seconds
    longest = max(driver.wires, key=lambda wire: wire.size).name
    whose = "it" if longest == chain.name else f"{longest!r}, the longest chain on its device,"
    if fps < WANTED_FPS:
        yield (
            f"chain {chain.name!r} reaches only {fps:.1f} fps. For {WANTED_FPS} fps, keep {whose} to "
            f"{longest_at(driver, WANTED_FPS)} pixels, and put the rest on another output."
        )
    if chain.settings.dither and not can_dither(driver.frame_seconds):
        pixels = longest_at(driver, 100)
        yield f"chain {chain.name!r} is not dithered. That needs 100 fps: keep {whose} to {pixels} pixels."


def _universe_warnings(layout: Layout, chain: PlacedChain) -> Iterator[str]:
    """A chain that no universe reaches may be meant for another protocol. Half a chain is a slip."""
    channels = chain.channels
    for protocol, universes in layout.universes.items():
        missed = without(channels, joined(universes.values()))
        if missed and missed != channels:
            yield (
                f"no {TITLES[protocol]} universe carries channels {spell(missed)} of chain {chain.name!r}. "
                f"Add to input.{protocol}.universes, or lower input.{protocol}.first_universe."
            )


def _pin_warnings(layout: Layout) -> Iterator[str]:
    """Away from a Pi, `auto` chains are tried on the kind that has the fewest pins to offer."""
    board = here if (here := detect_board()).pi else Board("a Pi 0 to 4", 4)
    for driver in plan_devices(layout, board):
        if isinstance(driver, AutoDriver):
            yield f"chain {driver.wires[0].name!r} would stay dark on {board.name}: {driver.refusal}"


def _supply_warnings(layout: Layout, segments: Named) -> Iterator[str]:
    for supply in layout.config.supplies:
        fed = [(chain, segment) for _, chain, segment in segments if segment.supply == supply.name]
        if not fed:
            yield f'supply {supply.name!r} limits nothing. Set supply = "{supply.name}" on its chains.'
        by_volts = {chain.chip.volts: chain.name for chain, segment in fed if segment.leds}
        if len(by_volts) > 1:
            kinds = " and ".join(f"{volts:g} V chips (chain {name!r})" for volts, name in by_volts.items())
            yield (
                f"supply {supply.name!r} feeds {kinds}. Give each voltage its own supply, or if yours "
                "differ, describe them under [chips.NAME] with 'like' and 'volts'."
            )


def _overlap_warnings(segments: Named) -> Iterator[str]:
    """Sharing whole pixels is mirroring. Each segment is set against the earlier one that ends last."""
    lit = sorted(((name, one) for name, _, one in segments if one.inputs), key=lambda pair: pair[1].start)
    if not lit:
        return
    other_name, other = lit[0]
    for name, segment in lit[1:]:
        drifts = segment.width != other.width and min(segment.inputs, other.inputs) > 1
        if segment.start in other.channels and (drifts or (segment.start - other.start) % other.width):
            yield (
                f"{name} starts at channel {segment.start}, within {other_name} ({spell([other.channels])}) "
                "and out of step with its pixels. 'start' counts channels, not pixels: "
                f"to follow on, use {other.channels.stop}."
            )
        if segment.channels.stop > other.channels.stop:
            other_name, other = name, segment
