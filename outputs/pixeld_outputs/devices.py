"""From chains to the drivers that carry them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from importlib import import_module

from pixeld_config import Layout, Mistake

from .driver import Driver, OutputError, Wire

_DRIVERS = {
    "virtual": "VirtualDriver",
    "ws281x": "Ws281xDriver",
    "spi": "SpiDriver",
    "pio": "PioDriver",
    "dpi": "DpiDriver",
}


def plan_devices(layout: Layout) -> list[Driver]:
    """One unopened driver for each device of a layout that has passed `check_devices`."""
    return [kind(wires) for kind, wires in _group(layout)]


def check_devices(layout: Layout) -> Iterator[Mistake]:
    """A config rule: find the chains that their device could never carry."""
    places = {chain.name: chain.place for chain in layout.chains}
    for kind, wires in _group(layout):
        refused = [(wire, error) for wire in wires if (error := _refusal(kind, [wire]))]
        if not refused and len(wires) > 1 and (error := _refusal(kind, wires)):
            refused = [(wires[-1], error)]
        for wire, error in refused:
            yield Mistake((*places[wire.name], "output"), error.message, error.fix)


def _refusal(kind: type[Driver], wires: list[Wire]) -> OutputError | None:
    try:
        kind(wires)
    except OutputError as error:
        return error
    return None


def _group(layout: Layout) -> list[tuple[type[Driver], list[Wire]]]:
    groups: dict[tuple[type[Driver], Hashable], list[Wire]] = defaultdict(list)
    for chain in layout.chains:
        if chain.leds:
            wire = Wire(chain.name, chain.chip, chain.leds, chain.settings.output)
            name = wire.output.driver
            kind = getattr(import_module(f".{name}", __package__), _DRIVERS[name])
            groups[kind, kind.device_of(wire)].append(wire)
    return [(kind, wires) for (kind, _), wires in groups.items()]
