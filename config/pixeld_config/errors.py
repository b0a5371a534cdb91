"""Mistakes in a config: each has a place, a message and a fix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

Place = tuple[str | int, ...]
_HARMLESS = "\xa0\u202f\u3000\u200c\u200d"  # the spaces that phones type, and the joiners within emoji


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
        """The place as text, such as `chains[1].pixels`. Lists count from 0."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.place)
        return "".join(steps).removeprefix(".")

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


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a word that is not among the known ones."""
    choices = {choice.lower(): choice for choice in known}
    if close := get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{choices[close[0]]}'?"
    return f"Use one of: {clip(', '.join(choices.values()), 300)}."


def clip(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def printable(text: str) -> str:
    """Spell out control characters, so that outside text cannot forge a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _HARMLESS else ascii(c)[1:-1] for c in text)
