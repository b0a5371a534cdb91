"""Parse TOML, and say in plain words what is wrong with text that is not."""

import re
import tomllib
from typing import Any

from pixeld_config.errors import ConfigError, Mistake
from pixeld_config.text import clip

_WHERE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
# The first pattern that is found in the parser's complaint and the line gives the fix.
_FIXES = {
    r"Cannot overwrite|Duplicate": "Keep only one of the two: a key stands once in its table.",
    r"Cannot declare": "Join the two tables. A chain, segment or supply is headed by [[double brackets]].",
    r"\n\s*[{<]": "It looks like JSON or XML. `pixeld import` makes a config from xLights and FPP files.",
    r"\n```": "Remove the ``` lines: they belong to the page that this was copied from.",
    r"[\u2018-\u201e]": 'Retype the curly quotes as plain "quotes".',
    r"[\xa0\u200b\u3000\ufeff]": "Retype its spaces: one came from a web page or a word processor.",
    r'"[^"]*\\': "Write a path with / in place of \\, or put it in 'single quotes'.",
    r"\n\s*(//|;)": "Start a comment with #.",
    r"\{[^}]*$": "Keep a { table } on one line, and close it.",
    r",\s*\}": "Remove the comma before the }.",
    r"\n\s*[\w.]+\s*:": "Write key = value, with = in place of the colon.",
    r"=\s*(#|$)": 'Give it a value. A colour goes in quotes, like "#ff8000".',
    r"=\s*((?i:yes|no|on|off)\b|True|False|TRUE|FALSE)": "Write true or false, in lower case.",
    r"=\s*(\d+,\d|\.\d|0\d|\d+\s*[%A-Za-z])": "Write a plain number, such as 1024 or 0.5, with no unit.",
    r"": 'Text and addresses go in "quotes", and each key = value on a line of its own.',
}


def parse_toml(text: str, name: str = "") -> dict[str, Any]:
    text = text.removeprefix("\ufeff")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ConfigError([_explain(str(error), text)], name) from None


def is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, dict) for entry in value)


def _explain(complaint: str, text: str) -> Mistake:
    where = _WHERE.search(complaint)
    if where is None:
        message = "this is not valid TOML: a value is too long or too deep"
        return Mistake((), message, "Check that this is the right file.")
    lines, reason = text.rstrip().split("\n"), clip(complaint[: where.start()])
    number = min(int(where[1] or len(lines)), len(lines))
    line = clip(lines[number - 1].strip(" \t\r"), 100)
    if where[1] is None and reason.startswith(("Unclosed", "Unterminated", "Invalid value")):
        return Mistake((), "this is not valid TOML: it ends too soon", "Close each quote and [list].")
    fix = next(fix for pattern, fix in _FIXES.items() if re.search(pattern, f"{reason}\n{line}"))
    return Mistake((), f"line {number} is not valid TOML ({reason}): `{line}`", fix)
