"""Load a config, finding every mistake in one pass."""

import copy
import os
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from .base import MAX_MISTAKES
from .config import Config
from .errors import ConfigError, Mistake, Place
from .explain import explain, locate
from .files import read_text
from .layout import Layout
from .oversize import find_oversize
from .placing import Placer
from .rules import check_layout
from .syntax import explain_syntax

Rule = Callable[[Layout], Iterable[Mistake]]
# Keys whose checks rest on another part of the file.
_DEPENDS_ON = {
    "supply": "supplies",
    "chip": "chips",
    "color_order": "chips",
    "start": "input",
    "dimmer": "input",
}


def load_config(path: str | os.PathLike[str], *rules: Rule) -> Layout:
    """Read and check a config file, or raise ConfigError. `rules` join the built-in ones."""
    return parse_config(read_text(Path(path)), *rules, path=Path(path))


def parse_config(source: str | dict[str, Any], *rules: Rule, path: Path | None = None) -> Layout:
    """Check TOML text, or the data it holds, as if it were the file at `path`."""
    name = str(path or "")
    data = parse_toml(source, name) if isinstance(source, str) else source
    context = {"folder": path.absolute().parent if path else Path.cwd()}
    config, mistakes, broken = _validate(data, context)
    if config is not None:
        placer = Placer(config)
        layout = placer.layout()
        found = placer.mistakes + [mistake for rule in (check_layout, *rules) for mistake in rule(layout)]
        mistakes += [mistake for mistake in found if not _may_follow_from(broken, mistake)]
        if not mistakes:
            return layout
    shown = [replace(mistake, label=_label(data, mistake.place)) for mistake in mistakes[:MAX_MISTAKES]]
    if isinstance(source, str) and path and _is_saved(source, path):
        from .lines import with_lines

        shown = with_lines(shown, source.removeprefix("\ufeff"))
    if len(mistakes) > MAX_MISTAKES:
        shown.append(Mistake((), f"there are more than {MAX_MISTAKES} mistakes", "Correct these first."))
    raise ConfigError(shown, name)


def parse_toml(text: str, name: str = "") -> dict[str, Any]:
    text = text.removeprefix("\ufeff")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ConfigError([explain_syntax(str(error), text)], name) from None


def _validate(
    data: dict[str, Any], context: dict[str, Path]
) -> tuple[Config | None, list[Mistake], set[Place]]:
    """Validate, setting aside what is wrong, so that the rules can still check all the rest."""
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


def _may_follow_from(broken: set[Place], mistake: Mistake) -> bool:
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


def _is_saved(text: str, path: Path) -> bool:
    """Whether the file holds this text. If not, its lines would mislead."""
    try:
        return path.is_file() and read_text(path) == text
    except (OSError, ConfigError):
        return False


def _label(data: Any, place: Place) -> str:
    """The names of the chain, segment or supply at a place."""
    names = []
    for step in place:
        try:
            data = data[step]
        except (LookupError, TypeError):
            break
        if isinstance(step, int) and isinstance(data, dict) and isinstance(data.get("name"), str):
            names.append(data["name"][:40])
    return "/".join(names)
