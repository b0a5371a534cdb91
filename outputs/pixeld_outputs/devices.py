"""From chains to the drivers that carry them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from importlib import import_module

from pixeld_config import Layout, Mistake
from pixeld_config.models.outputs import AutoOutput

from .auto import AutoDriver, choose_output
from .board import Board, detect_board
from .driver import Driver, OutputError, Wire

_DRIVERS = {
    "virtual": "VirtualDriver",
    "ws281x": "Ws281xDriver",
    "spi": "SpiDriver",
    "pio": "PioDriver",
    "dpi": "DpiDriver",
    "auto": "AutoDriver",
}


def plan_devices(layout: Layout, board: Board | None = None) -> list[Driver]:
    """One unopened driver for each device of a layout that has passed `check_devices`.

    `auto` chains are fitted to `board`, by default the one at hand, round the chains that name a driver.
    """
    wires = {wire.name: wire for wire in _wires(layout)}
    unfit = {}
    for wire in list(wires.values()):
        if isinstance(wire.output, AutoOutput):
            try:
                wires[wire.name] = _fit(wire, board or detect_board(), list(wires.values()))
            except OutputError as error:
                unfit[wire.name] = error
    drivers = [kind(group) for kind, group in _group(wires.values())]
    for driver in drivers:
        if isinstance(driver, AutoDriver):
            driver.refusal = unfit[driver.wires[0].name]
    return drivers


def check_devices(layout: Layout) -> Iterator[Mistake]:
    """A config rule: find the chains that their device could never carry."""
    places = {chain.name: chain.place for chain in layout.chains}
    for kind, wires in _group(_wires(layout)):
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


def _fit(wire: Wire, board: Board, wires: list[Wire]) -> Wire:
    fitted = replace(wire, output=choose_output(wire, board, [other.output for other in wires]))
    kind, group = _group([fitted, *wires])[0]
    kind(group)  # it may refuse the chip, the length or the company
    return fitted


def _wires(layout: Layout) -> list[Wire]:
    chains = (chain for chain in layout.chains if chain.leds)
    return [Wire(chain.name, chain.chip, chain.leds, chain.settings.output) for chain in chains]


def _group(wires: Iterable[Wire]) -> list[tuple[type[Driver], list[Wire]]]:
    groups: dict[tuple[type[Driver], Hashable], list[Wire]] = defaultdict(list)
    for wire in wires:
        name = wire.output.driver
        kind = getattr(import_module(f".{name}", __package__), _DRIVERS[name])
        groups[kind, kind.device_of(wire)].append(wire)
    return [(kind, group) for (kind, _), group in groups.items()]
