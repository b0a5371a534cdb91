"""Turn pydantic's findings into mistakes that name a place and a fix."""

from typing import Any

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from pixeld_config.errors import Mistake, Place
from pixeld_config.models.config import Config
from pixeld_config.models.schema import Keys, arrays, models_in, tables
from pixeld_config.text import clip, suggest
from pixeld_config.toml.syntax import is_tables

_OUTPUT = 'output = { driver = "auto", gpio = 18 }'
_ADDRESS = "a channel number or a table, such as {0} = 511 or {0} = {{ universe = 2, channel = 1 }}"
_WHITE_POINT = "three numbers from 0 to 1, for red, green and blue, such as [1.0, 0.9, 0.7]"
_MISSING = {
    "chains": "Add a [[chains]] table with 'pixels' and 'output'.",
    "output": f"Add one such as {_OUTPUT}.",
    "driver": f"Add it, as in {_OUTPUT}.",
    "amps": "Add the most that the supply may give, such as amps = 10.",
}
# What to use in place of the wrong kind of value: by its key, or else by the kind that is wanted.
_SHAPES = {
    "output": f"a table, such as {_OUTPUT}",
    "idle": 'a table, such as idle = { mode = "black" }',
    "matrix": "a table, such as matrix = { width = 16, height = 16 }",
    "start": _ADDRESS.format("start"),
    "dimmer": _ADDRESS.format("dimmer"),
    "white_point": _WHITE_POINT,
    "universes": "a list, such as [1, 2, 7] or [{ universe = 1, count = 4 }]",
    "allow": 'a list, such as ["192.168.1.20", "10.0.0.0/8"]',
    **{name: f"its keys, such as {name}.enabled = false" for name in ("e131", "artnet", "ddp", "web")},
}
_KINDS = {
    "int": "a whole number such as 18, with no quotes or decimal point",
    "float": "a number such as 0.5, with no quotes or unit",
    "finite": "a number such as 0.5",
    "bool": "true or false",
    "string": "text in quotes",
    "path": "a path in quotes",
    "tuple": "a list in [brackets]",
    "model": "a table, such as { key = value }",
    "dict": "a table, such as { key = value }",
}
_BOUNDS = {"ge": "{} or more", "gt": "more than {}", "le": "at most {}", "lt": "less than {}"}
# What other controllers call our keys.
_OTHER_WORDS = {
    **dict.fromkeys(("leds", "count", "length", "nodes", "num_leds", "led_count"), "pixels"),
    **dict.fromkeys(("type", "led_type", "strip_type"), "chip"),
    **dict.fromkeys(("universe", "channel", "start_channel", "address"), "start"),
    "order": "color_order",
    "pin": "gpio",
    "sacn": "e131",
    "nulls": "nulls_before",
}
# Keys that another table has, with another meaning than their writer had in mind here.
_FALSE_FRIENDS = {
    ("input", "protocol"): "Remove it: E1.31, Art-Net and DDP all listen at once.",
    ("supplies", "volts"): "Remove it: the limit needs only 'amps'.",
    ("matrix", "zigzag"): "Did you mean 'serpentine'?",
}


def locate(error: ErrorDetails) -> tuple[Place, list[str]]:
    """The error's place in the file, without pydantic's union tags, and the keys allowed beside it."""
    place: list[str | int] = []
    models: list[type[BaseModel]] = [Config]
    keys: list[str] = []
    for number, step in enumerate(error["loc"], 1):
        tagged = [
            m for m in models if "driver" in m.model_fields and m.model_fields["driver"].default == step
        ]
        is_stray = error["type"] == "extra_forbidden" and number == len(error["loc"])
        if tagged and len(models) > 1:
            models = tagged
        elif is_stray or step not in ("<number>", "<table>", "[key]"):
            place.append(step)
            if isinstance(step, str) and place[:-1] != ["chips"]:
                fields = {key: field for model in models for key, field in model.model_fields.items()}
                keys = list(fields)
                models = list(models_in(fields[step].annotation)) if step in fields else []
    return tuple(place), keys


def explain(error: ErrorDetails) -> Mistake:
    place, keys = locate(error)
    kind, context, key = error["type"], error.get("ctx", {}), str(place[-1]) if place else ""
    if kind == "extra_forbidden":
        return Mistake(place[:-1], f"unknown key {clip(key)!r}", _right_key(place, keys), stray=key)
    if kind == "missing" and isinstance(place[-1], str):
        return Mistake(place[:-1], f"{key!r} is missing", _MISSING.get(key, "Add it."))
    if kind == "value_error":  # our own validators say "What is wrong. What to do."
        message, _, fix = str(context["error"]).rpartition(". ")
        return Mistake(place, clip(message, 200), fix)
    if kind == "union_tag_not_found":
        return Mistake(place, "'driver' is missing", _MISSING["driver"])
    if kind == "union_tag_invalid":
        fix = suggest(context["tag"], context["expected_tags"].replace("'", "").split(", "))
        return Mistake((*place, "driver"), f"unknown driver {clip(context['tag'])!r}", fix)
    return _bad_value(error, place)


def _bad_value(error: ErrorDetails, place: Place) -> Mistake:
    kind, context, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "missing":  # a list of fixed length is too short
        place = place[:-1]
    key = str(place[-1]) if place else ""
    if "max_length" in context and key != "white_point":
        things = "characters" if isinstance(value, str) else "entries"
        return Mistake(place, f"it has {len(value)} {things}", f"Use at most {context['max_length']}.")
    header = ".".join(step for step in place if isinstance(step, str))
    if isinstance(value, dict) and header in arrays():
        return Mistake(place, f"[{header}] is a single table", f"Head each one with [[{header}]].")
    if len(place) == 1 and header not in arrays() and is_tables(value):
        return Mistake(place, f"[[{header}]] is a list of tables", f"Head it with [{header}].")
    return Mistake(place, f"{_spell(value)} will not do", _wanted(error, key))


def _wanted(error: ErrorDetails, key: str) -> str:
    context = error.get("ctx", {})
    if context.get("le") == 1:
        return "Use at most 1, which is full: 50% is 0.5."
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"Use {words.format(format(context[bound], '.12g'))}."
    if "min_length" in context:
        return _MISSING.get(key, "Put at least one entry in the list.")
    wanted = context.get("expected") or _SHAPES.get(key) or _KINDS.get(error["type"].partition("_")[0])
    if wanted:
        return f"Use {wanted}."
    return "Complete the list." if error["type"] == "missing" else error["msg"]


def _spell(value: Any) -> str:
    """A value much as the file has it, but short."""
    match value:
        case bool():
            return str(value).lower()
        case "":
            return "an empty value"
        case dict():
            return "a table"
        case list() | tuple():
            entries = ("..." if isinstance(entry, list | tuple) else _spell(entry) for entry in value[:20])
            return clip(f"[{', '.join(entries)}]")
    return clip(repr(value) if isinstance(value, str) else str(value))


def _right_key(place: Place, keys: list[str]) -> str:
    """The fix for an unknown key. It may be in the wrong table, or have another name here."""
    word = str(place[-1]).lower().replace("-", "_").replace("colour", "color")
    meant = word if word in keys else _OTHER_WORDS.get(word, word)
    if meant in keys:
        shape = f" Use {_SHAPES[meant]}." if meant == "start" and word != "start" else ""
        return f"Did you mean {meant!r}?{shape}"
    here = tuple(step for step in place[:-1] if isinstance(step, str))
    if here and (fix := _FALSE_FRIENDS.get((here[-1], word))):
        return fix
    if meant == "segments" and not here:
        return "Head each one with [[chains.segments]], after its chain."
    homes = [path for path, model in tables() if meant in model.model_fields and path != here]
    if here[:1] != ("chains",) or word == "protocol":  # only a chain is likely to be describing its chip
        homes = [path for path in homes if path != ("chips",)]
    if here[-1:] == ("output",) and any(meant in m.model_fields for path, m in tables() if path == here):
        return f"This driver does not take it. {suggest('', keys)}"
    if not homes:
        return suggest(word, keys)
    homes = [path for path in homes if path[: len(here)] == here] or homes
    nearest = dict.fromkeys(_heading(path) for path in homes if len(path) == min(map(len, homes)))
    return f"{'It' if meant == word else repr(meant)} belongs {' or '.join(nearest)}."


def _heading(path: Keys) -> str:
    header = ".".join(path)
    if not path:
        return "at the top of the file, above every [table]"
    if header in arrays():
        return f"under [[{header}]]"
    if path[0] == "chains":
        return f"in {path[-1]} = {{ ... }}"
    return "under [chips.NAME]" if path == ("chips",) else f"under [{header}]"
