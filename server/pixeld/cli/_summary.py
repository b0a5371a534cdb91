"""A layout in words, for `pixeld check`."""

from collections.abc import Iterator

from pixeld.protocols.packets import TITLES
from pixeld.render import can_dither, worst_amps
from pixeld_config import Layout
from pixeld_config.layout import PlacedChain
from pixeld_config.spans import joined, overlaps, spell, spell_numbers, without
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import Driver
from pixeld_outputs.rates import WANTED_FPS, longest_at


def summarise(layout: Layout) -> Iterator[str]:
    drivers = {wire.name: driver for driver in plan_devices(layout) for wire in driver.wires}
    warnings: list[str] = []
    for chain in layout.chains:
        if driver := drivers.get(chain.name):
            yield f"{chain.name}: {chain.leds} x {chain.settings.chip}, port {chain.port}, {driver.name}"
            yield from (f"  {label:<11} {value}" for label, value in _facts(layout, chain, driver))
            warnings += [*_rate_warnings(chain, driver), *_universe_warnings(layout, chain)]
        else:
            yield f"{chain.name}: no pixels, port {chain.port}"
        yield ""
    for supply in layout.config.supplies:
        fed = [c.name for c in layout.chains if any(segment.supply == supply.name for segment in c.segments)]
        yield f"supply {supply.name}: limited to {supply.amps:g} A, feeds {', '.join(fed) or 'nothing'}"
        if not fed:
            warnings.append(
                f'supply {supply.name!r} limits nothing. Set supply = "{supply.name}" on its chains.'
            )
    yield from (f"warning: {warning}" for warning in warnings)
    yield "The config is valid."


def _facts(layout: Layout, chain: PlacedChain, driver: Driver) -> Iterator[tuple[str, str]]:
    channels, settings = chain.channels, layout.config.input
    yield "channels", f"{spell(channels)} ({sum(map(len, channels))} in all)"
    for protocol, universes in layout.universes.items():
        if protocol in settings.ports:
            carrying = [universe for universe, span in universes.items() if overlaps(span, channels)]
            yield TITLES[protocol], f"universes {spell_numbers(carrying)}"
    if settings.ddp.enabled:
        shift = settings.ddp.first_channel - 1
        yield "DDP", f"channels {spell([range(span.start + shift, span.stop + shift) for span in channels])}"
    yield "frame rate", f"up to {1 / driver.frame_seconds:.1f} fps"
    yield "current", f"up to {worst_amps(chain):.1f} A at {chain.chip.volts:g} V, at full white"
    if chain.settings.dither:
        yield "dither", "active" if can_dither(driver.frame_seconds) else "inactive: the chain is too long"
    if chain.settings.interpolate:
        yield "interpolate", f"one frame late, and at least {1000 * driver.frame_seconds:.0f} ms"
    if chain.chip.note:
        yield "note", chain.chip.note
    for segment in chain.segments if chain.settings.segments else ():
        yield "segment", f"{segment.name}: {segment.pixels} pixels, channels {spell([segment.channels])}"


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
