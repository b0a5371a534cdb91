"""What messages are made of: outside text made safe and short, suggestions, and plurals."""

from collections.abc import Iterable
from difflib import get_close_matches

_HARMLESS = "\xa0\u202f\u3000\u200c\u200d"  # the spaces that phones type, and the joiners within emoji


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a word that is not among the known ones."""
    choices = {choice.lower(): choice for choice in known}
    holding = [choice for choice in choices if f" {word.lower()} " in f" {choice} "]
    if close := holding or get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{choices[close[0]]}'?"
    return f"Use one of: {clip(', '.join(choices.values()), 300)}."


def clip(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def printable(text: str) -> str:
    """Spell out control characters, so that outside text cannot forge a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _HARMLESS else ascii(c)[1:-1] for c in text)


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun
