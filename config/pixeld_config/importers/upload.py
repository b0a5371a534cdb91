"""Merge xLights' upload into a config's data.

An upload has two halves, "inputs" and "strings", both in the show's channel numbers, and either may come
alone. `input.ddp.first_channel` holds the base, so the half that is already in the config can be read back in
those numbers. If that half lies nowhere near the new one, it is from before the controller moved, and it
moves along with the base.
"""

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pixeld_config.errors import ConfigError, Mistake, fault
from pixeld_config.layout import Layout, PlacedSegment
from pixeld_config.load import parse_config
from pixeld_config.models.base import MAX_CHANNELS
from pixeld_config.spans import overlaps
from pixeld_config.universes import NUMBERS

from .addressing import Data, distinct, set_base, set_universes
from .fpp import read_strings, read_universes
from .show import String, Universe, playable
from .wiring import set_strings


def with_upload(data: Data, halves: Mapping[str, Any], path: Path | None = None) -> Data:
    """The config with the posted universes and strings in place of its own. Raises ConfigError to refuse.

    `data` is a valid config, and `path` its file, which a relative `ledmap` needs. The result is new data,
    still to be checked with `parse_config`.
    """
    layout, data = parse_config(data, path=path), copy.deepcopy(data)
    if "inputs" not in halves:
        strings, listed = _strings(halves["strings"], layout), _listed_universes(layout)
        base, shift = _rebase(layout, _channels(strings), _channels(listed))
        set_strings(data, layout, strings, base, _refuse)
        if shift:
            set_universes(data, listed, 1 - shift)
    elif "strings" not in halves:
        universes = _universes(halves["inputs"], layout)
        segments = [span for chain in layout.chains for span in chain.channels]
        base, shift = _rebase(layout, _channels(universes), segments)
        _shift_segments(data, layout, shift)
        set_universes(data, universes, base)
    else:
        strings, universes = _strings(halves["strings"], layout), _universes(halves["inputs"], layout)
        base, _ = _rebase(layout, _channels([*strings, *universes]), [])
        set_strings(data, layout, strings, base, _refuse)
        set_universes(data, universes, base)
    set_base(data, base, also_from_one=True)
    return data


def _universes(document: Any, layout: Layout) -> list[Universe]:
    universes = list(distinct(read_universes(document, _refuse), _refuse))
    for protocol in sorted({str(universe.protocol) for universe in universes}) or ["ddp"]:
        if protocol not in layout.config.input.ports:
            fix = "Turn it on, or choose another protocol in xLights."
            place = ("input", protocol, "enabled")
            raise fault("xLights will send this protocol, which is off", fix, place=place)
    return universes


def _strings(document: Any, layout: Layout) -> list[String]:
    strings = playable(read_strings(document, _refuse), _refuse)
    ports = [chain.port for chain in layout.chains]
    for string in strings:
        if string.port not in ports:
            known = ", ".join(map(str, sorted(ports)))
            fix = f"Move the prop to a port that has one ({known}), or add a chain with port = {string.port}."
            raise ConfigError([string.mistake("no chain has this port", fix)])
    return strings


def _listed_universes(layout: Layout) -> list[Universe]:
    return [
        Universe(protocol, number, channels)
        for protocol in NUMBERS
        if getattr(layout.config.input, protocol).universes
        for number, channels in layout.universes[protocol].items()
    ]


def _channels(things: Iterable[String | Universe]) -> list[range]:
    return [thing.channels for thing in things]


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
        raise fault(message, fix, place=("upload", "first_channel"))
    both = _hull(filter(None, (new, other)))
    base = fixed or (both.start if new else old)
    together = not new or overlaps(new, [other])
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
    `with_upload` reads back unchanged. xLights posts nothing if its own document equals this one, which the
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
