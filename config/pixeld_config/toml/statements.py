"""Cut valid TOML into its statements, keeping every character, and spell new ones."""

import re
import tomllib
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import tomlkit

_STRING = r'''"""(?:[^\\]|\\.)*?"{3,5}|"(?:[^"\\]|\\.)*"''' + r"""|'''.*?'{3,5}|'[^']*'"""
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}}=,\n]", re.DOTALL)
_LINE = 100  # a list longer than this is spread over several lines


def marks(text: str) -> Iterator[re.Match[str]]:
    """The comments, line ends, commas and equals signs that stand outside all brackets."""
    depth = 0
    for token in _TOKEN.finditer(text):
        first = token[0][0]
        depth += (first in "[{") - (first in "]}")
        if depth == 0 and first in "#\n,=":
            yield token


def split(text: str, mark: str = "\n") -> list[str]:
    """The pieces of a text, each with the mark that ends it. By default these are its statements."""
    cuts = [0, *(found.end() for found in marks(text) if found[0] == mark), len(text)]
    return [text[a:b] for a, b in pairwise(cuts) if a < b]


def peel(text: str) -> tuple[str, str, str]:
    """One value's line as its indent, the value, and what follows: a comma, a comment, the line end."""
    end = next((found.start() for found in marks(text)), len(text))
    value = text[:end].strip()
    start = len(text) - len(text.lstrip())
    return text[:start], value, text[start + len(value) :]


def is_remark(statement: str) -> bool:
    """Whether it is only a comment or a blank line."""
    return statement.lstrip()[:1] in ("", "#")


def read_key(text: str) -> tuple[str, ...]:
    """The parts of a key, which may be dotted and quoted."""
    if re.fullmatch(r"[\w. \t-]+", text):
        return tuple(part.strip() for part in text.split("."))
    parts, table = [], tomllib.loads(f"{text} = 0")
    while table:
        ((part, table),) = table.items()
        parts.append(part)
    return tuple(parts)


def spell_key(parts: tuple[str, ...]) -> str:
    return ".".join(part if re.fullmatch(r"[\w-]+", part, re.ASCII) else spell(part) for part in parts)


def spell(value: Any) -> str:
    """A value on one line."""
    match value:
        case dict():
            pairs = ", ".join(f"{spell_key((key,))} = {spell(inner)}" for key, inner in value.items())
            return f"{{ {pairs} }}" if pairs else "{}"
        case list():
            return f"[{', '.join(map(spell, value))}]"
        case str():  # tomlkit writes the escape character in a way that only TOML 1.1 reads
            parts = (tomlkit.string(part).as_string()[1:-1] for part in value.split("\x1b"))
            return '"' + r"\u001b".join(parts) + '"'
    return str(tomlkit.item(value).as_string())


def spell_wrapped(value: Any) -> str:
    """A value, with a long list spread out: a table to a line, or as many numbers as fit."""
    text = spell(value)
    if not isinstance(value, list) or len(text) <= _LINE - 20:
        return text
    lines: list[str] = []
    for entry in value:
        word = f" {spell(entry)},"
        if not lines or isinstance(entry, dict) or len(lines[-1] + word) > _LINE:
            lines.append("   ")
        lines[-1] += word
    return "\n".join(["[", *lines, "]"])
