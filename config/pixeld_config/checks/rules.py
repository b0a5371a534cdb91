"""The rules that span several keys: names, segments, supplies and limits."""

from collections.abc import Hashable, Iterable, Iterator

from pixeld_config.errors import Mistake, Place, key_of
from pixeld_config.layout import Layout, PlacedChain, PlacedSegment
from pixeld_config.models.base import MAX_CHAIN_LEDS, MAX_CHANNELS, MAX_LEDS, MAX_SEGMENTS, MAX_UNIVERSES
from pixeld_config.models.chains import SHAPES
from pixeld_config.text import suggest

from .pins import check_outputs


def check_layout(layout: Layout) -> Iterator[Mistake]:
    chains, config = layout.chains, layout.config
    yield from _distinct("name", ((chain.place, chain.name) for chain in chains))
    yield from _distinct("port", ((chain.place, chain.port) for chain in chains))
    yield from _distinct("name", ((("supplies", i), s.name) for i, s in enumerate(config.supplies)))
    yield from _distinct("port", ((("input", name), port) for name, port in config.input.ports.items()))
    for chain in chains:
        yield from _check_chain(chain)
        yield from _check_idle(chain)
        for segment in chain.segments:
            yield from _check_size(segment)
            yield from _check_wiring(segment)
            yield from _check_index_map(segment)
    yield from _check_supplies(layout)
    yield from _check_totals(layout)
    yield from check_outputs(chains)


def _distinct(key: str, values: Iterable[tuple[Place, Hashable]]) -> Iterator[Mistake]:
    seen: dict[Hashable, Place] = {}
    for place, value in values:
        if (first := seen.setdefault(value, place)) != place:
            other = key_of(first)
            yield Mistake((*place, key), f"{other} already has {key} {value!r}", f"Give each its own {key}.")


def _check_chain(chain: PlacedChain) -> Iterator[Mistake]:
    settings = chain.settings
    if settings.segments and settings.pixels is not None:
        fix = "Remove the chain's 'pixels': its segments give the length."
        yield Mistake((*chain.place, "pixels"), "the chain has both 'pixels' and segments", fix)
    if chain.leds > MAX_CHAIN_LEDS:
        yield Mistake(chain.place, f"it has {chain.leds} LEDs", f"Use at most {MAX_CHAIN_LEDS} on a chain.")
    orders = {chain.place: settings.color_order} | {
        segment.place: segment.wiring.color_order for segment in chain.segments if settings.segments
    }
    for place, order in orders.items():
        if order and len(order) != chain.chip.colors:
            message = f"{order!r} has {len(order)} colours, but {settings.chip} has {chain.chip.colors}"
            fix = f"Use an order such as {chain.chip.color_order!r}, or another chip."
            yield Mistake((*place, "color_order"), message, fix)


def _check_idle(chain: PlacedChain) -> Iterator[Mistake]:
    idle, place = chain.settings.idle, (*chain.place, "idle")
    if idle.model_fields_set and "mode" not in idle.model_fields_set:
        message = "it has no 'mode', so the chain would hold its last look for ever"
        yield Mistake(place, message, 'Add mode = "fade" or mode = "black", or remove \'idle\'.')
    if chain.chip.colors == 3 and idle.color[7:].strip("0"):
        message = f"{idle.color!r} has white, but {chain.settings.chip} has no white LED"
        yield Mistake((*place, "color"), message, "Write it as '#rrggbb'.")


def _check_size(segment: PlacedSegment) -> Iterator[Mistake]:
    wiring, place = segment.wiring, segment.place
    if wiring.pixels is None and not (wiring.matrix or wiring.map or wiring.ledmap):
        yield Mistake(place, "'pixels' is missing", "Add the number of LEDs, such as pixels = 50.")
    if segment.channels and segment.channels[-1] > MAX_CHANNELS:
        message = f"it ends at channel {segment.channels[-1]}, past the limit of {MAX_CHANNELS}"
        fix = "Lower 'start'; input.ddp.first_channel and first_universe shift a sender's numbers down."
        yield Mistake((*place, "start"), message, fix)
    if matrix := wiring.matrix:
        cells = matrix.width * matrix.height * max(wiring.group, 1)
        if wiring.pixels not in (None, cells):
            message = f"a {matrix.width} x {matrix.height} matrix has {cells} LEDs, not {wiring.pixels}"
            yield Mistake((*place, "pixels"), message, "Remove 'pixels', or correct the matrix.")


def _check_wiring(segment: PlacedSegment) -> Iterator[Mistake]:
    wiring, place = segment.wiring, segment.place
    shapes = [key for key in SHAPES if getattr(wiring, key)]
    if len(shapes) > 1:
        yield Mistake(place, f"it has both {shapes[0]!r} and {shapes[1]!r}", "Keep one of them.")
    for key, value in (("zigzag", wiring.zigzag), ("group", wiring.group)):
        if value > segment.pixels > 0:  # a stale setting on an empty segment harms nothing
            message = f"{value} is more than the segment's {segment.pixels} pixels"
            yield Mistake((*place, key), message, f"Use at most {segment.pixels}, or remove {key!r}.")


def _check_index_map(segment: PlacedSegment) -> Iterator[Mistake]:
    place = (*segment.place, "ledmap" if segment.wiring.ledmap else "map")
    count = -(-segment.pixels // max(segment.wiring.group, 1))
    if segment.index_map and not count:
        yield Mistake(place, "it names no LED", "Number the LEDs from 0; a negative entry means none.")
    for index, led in enumerate(segment.index_map or ()):
        if led >= count:
            message = f"entry {index} names LED {led}, but the segment has {count}"
            yield Mistake(place, message, f"Use 0 to {count - 1}, or -1 for none, or raise 'pixels'.")
            return


def _check_supplies(layout: Layout) -> Iterator[Mistake]:
    idle_ma = {supply.name: 0.0 for supply in layout.config.supplies}
    for chain in layout.chains:
        named = {chain.place: chain.settings.supply}
        for segment in chain.segments:
            named.setdefault(segment.place, segment.wiring.supply)
            if segment.supply in idle_ma:
                idle_ma[segment.supply] += len(segment.leds) * chain.chip.idle_ma
        for place, name in named.items():
            if name and name not in idle_ma:
                fix = (
                    suggest(name, idle_ma) if idle_ma else "Add a [[supplies]] table with 'name' and 'amps'."
                )
                yield Mistake((*place, "supply"), f"there is no supply {name!r}", fix)
    for index, supply in enumerate(layout.config.supplies):
        if (idle := idle_ma[supply.name] / 1000) > supply.amps:
            message = f"its LEDs draw {idle:.3g} A when dark, more than the limit of {supply.amps:g} A"
            yield Mistake(
                ("supplies", index, "amps"), message, "Raise 'amps', or move LEDs to another supply."
            )


def _check_totals(layout: Layout) -> Iterator[Mistake]:
    totals = [
        ("LEDs", sum(chain.leds for chain in layout.chains), MAX_LEDS),
        ("segments", sum(len(chain.segments) for chain in layout.chains), MAX_SEGMENTS),
    ]
    for things, total, limit in totals:
        if total > limit:
            yield Mistake(("chains",), f"there are {total} {things}", f"Use at most {limit} on one server.")
    if max(map(len, layout.universes.values())) > MAX_UNIVERSES:
        message = f"the chains span more than {MAX_UNIVERSES} universes, the limit"
        yield Mistake(("input", "channels_per_universe"), message, "Use larger universes, or fewer pixels.")
