"""Read WLED's ledmap.json."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from .base import MAX_CHAIN_LEDS
from .errors import ConfigError, Mistake
from .files import read_text


class LedMap(NamedTuple):
    """The LED for each input pixel, and the width of the picture if the file gives one."""

    leds: tuple[int, ...]
    width: int | None


def parse_json(text: str) -> Any:
    """As people and their scripts write it: a list may end with a comma, and 3.0 is a whole number."""

    def number(digits: str) -> float:
        return int(value) if (value := float(digits)).is_integer() else value

    try:
        return json.loads(text, parse_float=number)
    except json.JSONDecodeError:
        return json.loads(re.sub(r",(?=\s*[\]}])", " ", text), parse_float=number)


def read_ledmap(path: Path) -> LedMap:
    fix = f'It should look like {{"map": [0, 2, -1, 1]}}, with at most {MAX_CHAIN_LEDS} entries.'
    try:
        document = parse_json(read_text(path))
    except (ValueError, RecursionError) as error:
        raise ConfigError([Mistake((), f"it is not JSON ({error})", fix)], str(path)) from None
    leds = document.get("map") if isinstance(document, dict) else None
    if not (isinstance(leds, list) and 0 < len(leds) <= MAX_CHAIN_LEDS):
        raise ConfigError([Mistake((), "its 'map' list is missing, empty or too long", fix)], str(path))
    for index, led in enumerate(leds):
        if type(led) is not int:
            message = f"entry {index} of its 'map' is {json.dumps(led)[:40]}, not a whole number"
            raise ConfigError([Mistake((), message, fix)], str(path))
    width = document.get("width")
    return LedMap(tuple(leds), width if type(width) is int and 0 < width <= len(leds) else None)
