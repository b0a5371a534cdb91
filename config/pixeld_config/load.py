"""Load a config, finding every mistake in one pass."""

import copy
import os
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from .config import Config
from .errors import ConfigError, Mistake, Place
from .explain import explain, locate
from .files import read_text
from .layout import Layout
from .placing import Placer
from .rules import check_layout

Rule = Callable[[Layout], Iterable[Mistake]]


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
    raise ConfigError([replace(mistake, label=_label(data, mistake.place)) for mistake in mistakes], name)


def parse_toml(text: str, name: str = "") -> dict[str, Any]:
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        fix = 'Correct that line: text goes in plain "quotes", and a key stands once in its table.'
        raise ConfigError([Mistake((), f"this is not valid TOML: {error}", fix)], name) from None


def _validate(
    data: dict[str, Any], context: dict[str, Path]
) -> tuple[Config | None, list[Mistake], set[Place]]:
    """Validate, setting aside what is wrong, so that the rules can still check all the rest."""
    mistakes: list[Mistake] = []
    broken: set[Place] = set()
    for _ in range(6):  # setting a key aside can spoil its table, and so on up
        try:
            return Config.model_validate(data, context=context), mistakes, broken
        except ValidationError as failure:
            errors = failure.errors()
        places = {locate(error)[0] for error in errors}
        # A list whose entries are wrong also counts as too short: that is no news.
        holders = {place[:length] for place in places for length in range(len(place))}
        errors = [error for error in errors if locate(error)[0] not in holders]
        mistakes = mistakes or [explain(error) for error in errors]
        data = copy.deepcopy(data)
        for place in places - holders:
            broken.add(_set_aside(data, place))
    return None, mistakes, broken


def _set_aside(data: dict[str, Any], place: Place) -> Place:
    """Remove a bad value, or put in a harmless one where one is needed. Returns what was touched."""
    match place:
        case ("chains", int(chain)):
            data["chains"][chain] = {"pixels": 0, "output": {"driver": "virtual"}}
        case ("chains", int(chain), "output"):
            data["chains"][chain]["output"] = {"driver": "virtual"}
        case ("chains", int(chain), "segments", int(segment)):
            data["chains"][chain]["segments"][segment] = {"pixels": 0}
        case (*parents, key):
            table: Any = data
            try:
                for step in parents:
                    table = table[step]
                del table[str(key)]
            except (LookupError, TypeError):  # it is missing, or in a list: its holder has to go
                return _set_aside(data, tuple(parents))
    return place


def _may_follow_from(broken: set[Place], mistake: Mistake) -> bool:
    """Whether a rule may have failed only because something was set aside."""
    place = mistake.place
    sections = {
        "supply": "supplies",
        "chip": "chips",
        "color_order": "chips",
        "start": "input",
        "dimmer": "input",
    }
    if any(b[:1] == (sections.get(str(place[-1])),) for b in broken):
        return True
    lacks_size = mistake.message == "'pixels' is missing"
    return any(place[: len(b)] == b or (lacks_size and b[: len(place)] == place) for b in broken)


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
