"""Load a config, finding every mistake in one pass."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .checks.rules import check_layout
from .checks.salvage import may_follow_from, validate
from .errors import ConfigError, Mistake, Place
from .files import read_text
from .layout import Layout
from .models.base import MAX_MISTAKES
from .placing import Placer
from .toml.syntax import parse_toml

Rule = Callable[[Layout], Iterable[Mistake]]


def load_config(path: str | os.PathLike[str], *rules: Rule) -> Layout:
    """Read and check a config file, or raise ConfigError. `rules` join the built-in ones."""
    return parse_config(read_text(Path(path)), *rules, path=Path(path))


def parse_config(source: str | dict[str, Any], *rules: Rule, path: Path | None = None) -> Layout:
    """Check TOML text, or the data it holds, as if it were the file at `path`."""
    name = str(path or "")
    data = parse_toml(source, name) if isinstance(source, str) else source
    context = {"folder": path.absolute().parent if path else Path.cwd()}
    config, mistakes, broken = validate(data, context)
    if config is not None:
        placer = Placer(config)
        layout = placer.layout()
        found = placer.mistakes + [mistake for rule in (check_layout, *rules) for mistake in rule(layout)]
        mistakes += [mistake for mistake in found if not may_follow_from(broken, mistake)]
        if not mistakes:
            return layout
    shown = [replace(mistake, label=_label(data, mistake.place)) for mistake in mistakes[:MAX_MISTAKES]]
    if isinstance(source, str) and path and _is_saved(source, path):
        from .toml.lines import with_lines

        shown = with_lines(shown, source.removeprefix("\ufeff"))
    if len(mistakes) > MAX_MISTAKES:
        shown.append(Mistake((), f"there are more than {MAX_MISTAKES} mistakes", "Correct these first."))
    raise ConfigError(shown, name)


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
