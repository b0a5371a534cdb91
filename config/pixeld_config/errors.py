"""Mistakes in a config: each has a place, a message and a fix."""

from collections.abc import Sequence
from dataclasses import dataclass

from .text import printable

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Mistake:
    """One thing wrong. `label` holds the user's names for the place, such as 'arches/left'."""

    place: Place
    message: str
    fix: str
    label: str = ""
    stray: str = ""  # the unknown key, if that is what is wrong with the table at `place`
    line: int | None = None

    @property
    def key(self) -> str:
        return key_of(self.place)

    def __str__(self) -> str:
        where = f"{self.key} ({self.label})" if self.label else self.key
        line = f" (line {self.line})" if self.line else ""
        return printable(f"{where}{': ' if where else ''}{self.message}. {self.fix}{line}")


class ConfigError(Exception):
    """Every mistake found in one file, a line each."""

    def __init__(self, mistakes: Sequence[Mistake], source: str = "") -> None:
        self.mistakes = tuple(mistakes)
        self.source = source
        prefix = f"{printable(source)}: " if source else ""
        super().__init__("\n".join(f"{prefix}{mistake}" for mistake in mistakes))


def fault(message: str, fix: str, source: object = "", place: Place = ()) -> ConfigError:
    """An error with one mistake."""
    return ConfigError([Mistake(place, message, fix)], str(source))


def key_of(place: Place) -> str:
    """A place as text, such as `chains[1].pixels`. Lists count from 0."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")
