"""Mistakes in a config: each has a place, a message and a fix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Mistake:
    """One thing wrong. `label` holds the user's names for the place, such as 'arches/left'."""

    place: Place
    message: str
    fix: str
    label: str = ""

    @property
    def key(self) -> str:
        """The place as text, such as `chains[1].pixels`. Lists count from 0."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.place)
        return "".join(steps).removeprefix(".")

    def __str__(self) -> str:
        where = f"{self.key} ({self.label})" if self.label else self.key
        return printable(f"{where}{': ' if where else ''}{self.message}. {self.fix}")


class ConfigError(Exception):
    """Every mistake found in one file, a line each."""

    def __init__(self, mistakes: Sequence[Mistake], source: str = "") -> None:
        self.mistakes = tuple(mistakes)
        self.source = source
        prefix = f"{printable(source)}: " if source else ""
        super().__init__("\n".join(f"{prefix}{mistake}" for mistake in mistakes))


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a word that is not among the known ones."""
    choices = list(known)
    if close := get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Use one of: {', '.join(choices)}."


def printable(text: str) -> str:
    """Spell out control characters, so that outside text cannot forge a line or steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
