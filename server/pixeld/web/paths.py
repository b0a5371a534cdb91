"""No request may add, change, move or remove a file path or a device path.

This looks at the data as written, because merely checking a config opens the files that it names.
The rule is the same both ways round, so whatever it lets through can be undone.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from pydantic import ValidationError

from pixeld_config.errors import Place
from pixeld_config.models.base import fold_case
from pixeld_config.models.chips import builtin_chips
from pixeld_config.models.outputs import AutoOutput
from pixeld_config.toml.syntax import parse_toml
from pixeld_outputs.auto import choose_output
from pixeld_outputs.board import detect_board
from pixeld_outputs.driver import OutputError, Wire

from .refusals import RefusedError

Table = dict[str, Any]


def keep_paths(before: str, after: str) -> None:
    """Raise RefusedError unless two configs' chains and segments have the same paths."""
    for place in _changes(parse_toml(before), parse_toml(after), ("chains",)):
        message = "this would add, change or remove a file or a device, which cannot be done over the network"
        raise RefusedError(403, message, "Edit the config file on the server, and reload it.", place)


def _changes(before: Table, after: Table, place: Place) -> Iterator[Place]:
    key = str(place[-1])
    for old, (index, new) in _pairs(_tables(before, key), _tables(after, key)):
        where = place if index is None else (*place, index)
        if _paths(old) != _paths(new):
            yield where
        if key == "chains":
            yield from _changes(old, new, (*where, "segments"))


def _pairs(before: list[Table], after: list[Table]) -> Iterator[tuple[Table, tuple[int | None, Table]]]:
    """Tables of one name belong together. Of the rest, those with paths are taken to be renamed, in order."""
    named: dict[str, list[int]] = {}
    for index, table in enumerate(before):
        if isinstance(name := table.get("name"), str):
            named.setdefault(name, []).append(index)
    gone = dict(enumerate(before))
    come: list[tuple[int | None, Table]] = []
    for index, table in enumerate(after):
        if isinstance(name := table.get("name"), str) and named.get(name):
            yield gone.pop(named[name].pop(0)), (index, table)
        elif _has_paths(table):
            come.append((index, table))
    for old, new in zip_longest(filter(_has_paths, gone.values()), come):
        yield old or {}, new or (None, {})


def _tables(holder: Table, key: str) -> list[Table]:
    entries = holder.get(key)
    return [e if isinstance(e, dict) else {} for e in entries] if isinstance(entries, list) else []


def _has_paths(table: Table) -> bool:
    return any(map(_paths, [table, *_tables(table, "segments")]))


def _paths(table: Table) -> Table:
    """A chain's or a segment's own paths, with those that its driver would choose by itself."""
    output = table["output"] if isinstance(table.get("output"), dict) else {}
    holders = {"trace": output, "device": output, "ledmap": table}
    paths = {key: holder[key] for key, holder in holders.items() if key in holder}
    driver = fold_case(output.get("driver"))
    if driver in ("spi", "pio"):
        paths["driver"] = driver
    elif driver == "auto" and (device := _device_for(output.get("gpio", AutoOutput().gpio))):
        paths["chosen"] = device
    return paths


def _device_for(gpio: Any) -> object:
    with suppress(OutputError, ValidationError):
        wire = Wire("", builtin_chips()["sk6812"], 1, AutoOutput(gpio=gpio))
        return getattr(choose_output(wire, detect_board(), []), "device", None)
    return None
