"""Refuse data that is far too large, before checking it entry by entry takes minutes and all the memory."""

from collections.abc import Iterator
from typing import Any

from pixeld_config.errors import Mistake, Place
from pixeld_config.models.base import MAX_CHAIN_LEDS, MAX_SEGMENTS

_DEEPEST = 5  # chains[0].segments[0].map


def find_oversize(data: dict[str, Any]) -> Mistake | None:
    segments = 0
    for place, length in _lists(data, ()):
        segments += length if place[-1] == "segments" else 0
        if segments > MAX_SEGMENTS:
            return Mistake(place, "there are too many segments", f"Use at most {MAX_SEGMENTS} on one server.")
        if length > MAX_CHAIN_LEDS:
            return Mistake(place, f"it has {length} entries", f"No list may have over {MAX_CHAIN_LEDS}.")
    return None


def _lists(holder: dict[str, Any] | list[Any], place: Place) -> Iterator[tuple[Place, int]]:
    for step, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, list):
            yield (*place, step), len(value)
        if isinstance(value, dict | list) and len(place) < _DEEPEST - 1:
            yield from _lists(value, (*place, step))
