"""Validate what can be: a bad value is set aside, so that one pass finds the mistakes in all the rest."""

import copy
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pixeld_config.errors import Mistake, Place
from pixeld_config.models.base import MAX_MISTAKES
from pixeld_config.models.config import Config

from .explain import explain, locate
from .oversize import find_oversize

# Keys whose checks rest on another part of the file.
_DEPENDS_ON = {
    "supply": "supplies",
    "chip": "chips",
    "color_order": "chips",
    "start": "input",
    "dimmer": "input",
}


def validate(
    data: dict[str, Any], context: dict[str, Path]
) -> tuple[Config | None, list[Mistake], set[Place]]:
    """The config without its bad values, if one is left; their mistakes; and the places set aside."""
    if oversize := find_oversize(data):
        return None, [oversize], set()
    mistakes: list[Mistake] = []
    broken: set[Place] = set()
    for _ in range(6):  # setting a key aside can spoil its table, and so on up
        try:
            return Config.model_validate(data, context=context), mistakes, broken
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        located = [(locate(error)[0], error) for error in errors[: 2 * MAX_MISTAKES]]
        # A list whose entries are wrong also counts as too short: that is no news.
        holders = {place[:length] for place, _ in located for length in range(len(place))}
        located = [(place, error) for place, error in located if place not in holders]
        mistakes = mistakes or [explain(error) for _, error in located]
        if len(mistakes) > MAX_MISTAKES:
            break
        touched: set[Place] = set()
        for place, _ in located:
            if not any(place[: len(gone)] == gone for gone in touched):
                data = _set_aside(data, place, touched)
        broken |= touched
    return None, mistakes, broken


def _set_aside(data: Any, place: Place, touched: set[Place]) -> Any:
    """The data without a bad value, or with a harmless one where one is needed. Notes what was touched."""
    match place:
        case ("chains", int()):
            stand_in: Any = {"pixels": 0, "output": {"driver": "virtual"}}
        case ("chains", int(), "output", *_):  # its default pin might clash with another chain's
            place, stand_in = place[:3], {"driver": "virtual"}
        case ("chains", int(), "segments", int()):
            stand_in = {"pixels": 0}
        case ():
            return data
        case _:
            stand_in = None
    try:
        data = _replaced(data, place, stand_in)
    except (LookupError, TypeError):  # it is missing, or in a list: its holder has to go
        return _set_aside(data, place[:-1], touched)
    touched.add(place)
    return data


def _replaced(data: Any, place: Place, value: Any) -> Any:
    """A copy with a value put in, or with a table's key taken out if the value is None."""
    data = list(data) if isinstance(data, tuple) else copy.copy(data)
    if place[1:]:
        data[place[0]] = _replaced(data[place[0]], place[1:], value)
    elif value is None:
        del data[str(place[0])]
    else:
        data[place[0]] = value
    return data


def may_follow_from(broken: set[Place], mistake: Mistake) -> bool:
    """Whether a rule may have failed only because something was set aside."""
    place = mistake.place
    for aside in broken:
        if aside[0] == _DEPENDS_ON.get(str(place[-1])) or place[: len(aside)] == aside:
            return True
        if aside[:-1] == place and aside[-1] != "output":
            return True
        if aside[2:] == ("chip",) and aside[:2] == place[:2] and place[-1] in ("color_order", "color"):
            return True
    return False
