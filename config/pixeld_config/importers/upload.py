"""Merge xLights' upload into a config's data.

The universes and the strings come in two requests, in either order, both in the show's channel numbers.
`input.ddp.first_channel` holds the base, so the half that is already in the config can be read back in those
numbers. If that half lies nowhere near the new one, it is from before the controller moved: it moves along
with the base until its own request comes.

`data` is a valid config, and `path` its file, which a relative `ledmap` needs. The result is new data, still
to be checked with `parse_config`.
"""

import copy
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pixeld_config.base import MAX_CHANNELS
from pixeld_config.errors import ConfigError, Mistake
from pixeld_config.layout import Layout, PlacedSegment
from pixeld_config.load import parse_config
from pixeld_config.universes import NUMBERS

from .addressing import Data, distinct, set_advertised, set_base, set_universes
from .fpp import read_strings, read_universes
from .show import Universe, playable
from .wiring import set_strings


def with_inputs(data: Data, body: Any, path: Path | None = None) -> Data:
    """The config with the posted universes, and no others. Raises ConfigError to refuse."""
    universes = list(distinct(read_universes(body, _refuse), _refuse))
    layout, data = parse_config(data, path=path), copy.deepcopy(data)
    for protocol in sorted({str(universe.protocol) for universe in universes}) or ["ddp"]:
        if protocol not in layout.config.input.ports:
            fix = "Turn it on, or choose another protocol in xLights."
            place = ("input", protocol, "enabled")
            raise ConfigError([Mistake(place, "xLights will send this protocol, which is off", fix)])
    segments = [span for chain in layout.chains for span in chain.channels]
    base, shift = _rebase(layout, [universe.channels for universe in universes], segments)
    _shift_segments(data, layout, shift)
    set_universes(data, universes, base)
    set_advertised(data, universes)
    set_base(data, base, also_from_one=True)
    return data


def with_strings(data: Data, body: Any, path: Path | None = None) -> Data:
    """The config with the posted strings as its segments. Raises ConfigError to refuse."""
    strings = playable(read_strings(body, _refuse), _refuse)
    layout, data = parse_config(data, path=path), copy.deepcopy(data)
    ports = [chain.port for chain in layout.chains]
    for string in strings:
        if string.port not in ports:
            known = ", ".join(map(str, sorted(ports)))
            fix = f"Move the prop to a port that has one ({known}), or add a chain with port = {string.port}."
            raise ConfigError([string.mistake("no chain has this port", fix)])
    listed = [
        Universe(protocol, number, channels)
        for protocol in NUMBERS
        if getattr(layout.config.input, protocol).universes
        for number, channels in layout.universes[protocol].items()
    ]
    base, shift = _rebase(layout, [string.channels for string in strings], [u.channels for u in listed])
    if shift and listed:
        set_universes(data, listed, 1 - shift)
    set_strings(data, layout, strings, base, _refuse)
    set_base(data, base, also_from_one=True)
    return data


def _refuse(mistake: Mistake, _instead: str) -> None:
    raise ConfigError([mistake])


def _hull(spans: Iterable[range], offset: int = 0) -> range:
    ends = [end + offset for span in spans for end in (span.start, span.stop)]
    return range(min(ends, default=0), max(ends, default=0))


def _rebase(layout: Layout, posted: list[range], present: list[range]) -> tuple[int, int]:
    """The new base, and what to add to the channels that are present in the config."""
    old, fixed = layout.config.input.ddp.first_channel, layout.config.upload.first_channel
    new, other = _hull(posted), _hull(present, old - 1)
    if fixed and new and not fixed <= new.start < fixed + MAX_CHANNELS:
        fix = "Set it to the controller's start channel in xLights, or remove it."
        message = f"it is {fixed}, but the upload starts at channel {new.start}"
        raise ConfigError([Mistake(("upload", "first_channel"), message, fix)])
    both = _hull(filter(None, (new, other)))
    base = fixed or both.start
    together = not new or max(new.start, other.start) < min(new.stop, other.stop)
    if other and together and base <= both.start and both.stop - base <= MAX_CHANNELS:
        return base, old - base
    return fixed or new.start or old, 0


def _shift_segments(data: Data, layout: Layout, shift: int) -> None:
    """Starts that name a universe become numbers too, since that universe may be about to go."""
    holders = [holder for chain in data["chains"] for holder in (chain, *chain.get("segments", ()))]
    if not shift and not any(isinstance(holder.get("start"), dict) for holder in holders):
        return
    for holder in holders:
        holder.pop("start", None)
    for chain, table in zip(layout.chains, data["chains"], strict=True):
        for segment, holder in zip(chain.segments, table.get("segments") or [table], strict=True):
            if segment.channels:
                holder["start"] = segment.start + shift


def describe_strings(layout: Layout) -> Data:
    """The chains as FPP's co-pixelStrings.json.

    Without Full Control, xLights copies from it whatever a prop leaves unset, so each value is one that
    `with_strings` reads back unchanged. xLights posts nothing if its own document equals this one, which the
    `type` rules out: the config may have been edited in ways that do not show here.
    """
    offset = layout.config.input.ddp.first_channel - 1
    ports = [
        {
            "portNumber": chain.port - 1,
            "virtualStrings": [_describe(segment, offset) for segment in chain.segments if segment.pixels],
        }
        for chain in sorted(layout.chains, key=lambda chain: chain.port)
    ]
    output = {"type": "pixeld", "subType": "pixeld", "pinoutVersion": "1.x", "enabled": 1}
    return {"channelOutputs": [output | {"outputCount": len(ports), "outputs": ports}]}


def _describe(segment: PlacedSegment, offset: int) -> Data:
    wiring = segment.wiring
    return {
        "description": segment.name,
        "startChannel": segment.start + offset - 1,
        "pixelCount": segment.inputs * max(wiring.group, 1),
        "groupCount": wiring.group,
        "reverse": int(wiring.reverse),
        "colorOrder": segment.color_order if segment.width == 4 else segment.color_order.replace("W", ""),
        "nullNodes": wiring.nulls_before,
        "endNulls": wiring.nulls_after,
        "zigZag": wiring.zigzag,
        "brightness": round(wiring.brightness * 100),
        "gamma": str(segment.gamma),
    }
