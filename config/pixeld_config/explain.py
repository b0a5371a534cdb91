"""Turn pydantic's findings into mistakes that name a place and a fix."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from .config import Config
from .errors import Mistake, Place, suggest

_EXAMPLES = {
    "chains": "Add a [[chains]] table with 'pixels' and 'output'.",
    "output": 'Add one such as output = { driver = "auto", gpio = 18 }.',
}
_BOUNDS = {"ge": "{} or more", "gt": "more than {}", "le": "at most {}", "lt": "less than {}"}
_KINDS = {
    "int": "a whole number, without quotes",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "string": "text in quotes",
    "path": "a path in quotes",
    "tuple": "a list in [brackets]; a list of tables is headed by [[double brackets]]",
    "model": "a table, such as { key = value }",
    "dict": "a table, such as { key = value }",
}


def locate(error: ErrorDetails) -> tuple[Place, list[str]]:
    """The error's place in the file, without pydantic's union tags, and the keys allowed beside it."""
    place: list[str | int] = []
    models: list[type[BaseModel]] = [Config]
    keys: list[str] = []
    for step in error["loc"]:
        tagged = [
            m for m in models if "driver" in m.model_fields and m.model_fields["driver"].default == step
        ]
        if tagged and len(models) > 1:
            models = tagged
        elif step not in ("<number>", "<table>", "[key]"):
            place.append(step)
            if isinstance(step, str) and place[:-1] != ["chips"]:
                fields = {key: field for model in models for key, field in model.model_fields.items()}
                keys = list(fields)
                models = list(_models_in(fields[step].annotation)) if step in fields else []
    return tuple(place), keys


def explain(error: ErrorDetails) -> Mistake:
    place, keys = locate(error)
    kind, context, key = error["type"], error.get("ctx", {}), str(place[-1]) if place else ""
    if kind == "extra_forbidden":
        return Mistake(place[:-1], f"unknown key {key!r}", suggest(key, keys))
    if kind == "missing" and isinstance(place[-1], str):
        return Mistake(place[:-1], f"{key!r} is missing", _EXAMPLES.get(key, "Add it."))
    if kind == "value_error":  # our own validators say "What is wrong. What to do."
        message, _, fix = str(context["error"]).rpartition(". ")
        return Mistake(place, message, fix)
    if kind == "union_tag_not_found":
        return Mistake(place, "'driver' is missing", _EXAMPLES["output"])
    if kind == "union_tag_invalid":
        fix = suggest(context["tag"], context["expected_tags"].replace("'", "").split(", "))
        return Mistake((*place, "driver"), f"unknown driver {context['tag']!r}", fix)
    value = repr(error["input"])
    return Mistake(place, f"{value[:57] + '...' if len(value) > 60 else value} will not do", _wanted(error))


def _wanted(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"Use {words.format(format(context[bound], '.12g'))}."
    if "expected" in context:
        return f"Use {context['expected']}."
    if "max_length" in context:
        return f"Keep its length to {context['max_length']} at most."
    if "min_length" in context or error["type"] == "missing":
        return "Complete the list."
    kind = _KINDS.get(error["type"].partition("_")[0])
    return f"Use {kind}." if kind else f"{error['msg']}."


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
