"""A layout in words, for `pixeld check`."""

from collections.abc import Iterator

from pixeld.protocols.packets import TITLES
from pixeld.render import can_dither, worst_amps
from pixeld_config import Layout
from pixeld_config.layout import PlacedChain
from pixeld_config.spans import overlaps, spell, spell_numbers
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import Driver

from ._warnings import warnings


def summarise(layout: Layout) -> Iterator[str]:
    drivers = {wire.name: driver for driver in plan_devices(layout) for wire in driver.wires}
    for chain in layout.chains:
        if driver := drivers.get(chain.name):
            yield f"{chain.name}: {chain.leds} x {chain.settings.chip}, port {chain.port}, {driver.name}"
            yield from (f"  {label:<11} {value}" for label, value in _facts(layout, chain, driver))
        else:
            yield f"{chain.name}: no pixels, port {chain.port}"
        yield ""
    for supply in layout.config.supplies:
        fed = [c.name for c in layout.chains if any(segment.supply == supply.name for segment in c.segments)]
        yield f"supply {supply.name}: limited to {supply.amps:g} A, feeds {', '.join(fed) or 'nothing'}"
    yield from (f"warning: {warning}" for warning in warnings(layout, drivers))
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
