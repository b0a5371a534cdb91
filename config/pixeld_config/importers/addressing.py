"""Write where a show's channels lie into a config's data. `base` is the show's channel that is our 1."""

from collections.abc import Iterable, Iterator
from typing import Any

from pixeld_config.errors import Mistake
from pixeld_config.universes import NUMBERS

from .show import LEFT_OUT, Report, Universe

Data = dict[str, Any]


def put(table: Data, key: str, value: Any, default: Any) -> None:
    """Set a key, unless it would only spell out its default."""
    if value != default or key in table:
        table[key] = value


def _section(data: Data, protocol: str) -> Data:
    section: Data = data.setdefault("input", {}).setdefault(protocol, {})
    return section


def set_base(data: Data, base: int, *, also_from_one: bool) -> None:
    _section(data, "ddp")["first_channel"] = base
    put(_section(data, "ddp"), "also_from_one", also_from_one, default=False)


def set_universes(data: Data, universes: Iterable[Universe], base: int) -> None:
    """List these universes and no others."""
    runs: dict[str, list[Data]] = {protocol: [] for protocol in NUMBERS}
    for universe in universes:
        run = {
            "universe": universe.number,
            "count": 1,
            "channels": len(universe.channels),
            "start": universe.channels.start - base + 1,
        }
        own = runs[universe.protocol]
        if own and run == _following(own[-1]):
            own[-1]["count"] += 1
        else:
            own.append(run)
    for protocol, own in runs.items():
        section = _section(data, protocol)
        section["universes"] = own
        if not own:
            del section["universes"]
        if not section:
            del data["input"][protocol]


def _following(run: Data) -> Data:
    number, start = run["universe"] + run["count"], run["start"] + run["count"] * run["channels"]
    return run | {"universe": number, "count": 1, "start": start}


def distinct(universes: Iterable[Universe], report: Report) -> Iterator[Universe]:
    """In channel order, without those that repeat another's number or channels."""
    seen, ends = set(), dict.fromkeys(NUMBERS, 0)
    for universe in sorted(universes, key=lambda universe: universe.channels.start):
        key = universe.protocol, universe.number
        if key in seen or universe.channels.start < ends[universe.protocol]:
            message = f"universe {universe.number} repeats the number or the channels of another"
            report(Mistake((), message, "Give each universe its own."), LEFT_OUT)
            continue
        seen.add(key)
        ends[universe.protocol] = universe.channels.stop
        yield universe
