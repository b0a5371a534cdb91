"""Read WLED's ledmap.json."""

import json
from pathlib import Path
from typing import NamedTuple

from .errors import fault
from .files import parse_json, read_text
from .models.base import MAX_CHAIN_LEDS


class LedMap(NamedTuple):
    """The LED for each input pixel, and the width of the picture if the file gives one."""

    leds: tuple[int, ...]
    width: int | None


def read_ledmap(path: Path) -> LedMap:
    fix = f'It should look like {{"map": [0, 2, -1, 1]}}, with at most {MAX_CHAIN_LEDS} entries.'
    try:
        document = parse_json(read_text(path))
    except (ValueError, RecursionError) as error:
        raise fault(f"it is not JSON ({error})", fix, path) from None
    leds = document.get("map") if isinstance(document, dict) else None
    if not (isinstance(leds, list) and 0 < len(leds) <= MAX_CHAIN_LEDS):
        raise fault("its 'map' list is missing, empty or too long", fix, path)
    for index, led in enumerate(leds):
        if type(led) is not int:
            message = f"entry {index} of its 'map' is {json.dumps(led)[:40]}, not a whole number"
            raise fault(message, fix, path)
    width = document.get("width")
    return LedMap(tuple(leds), width if type(width) is int and 0 < width <= len(leds) else None)
