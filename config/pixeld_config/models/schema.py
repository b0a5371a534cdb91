"""The shape of the file, read from the models."""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from .config import Config

Keys = tuple[str, ...]


@cache
def tables(path: Keys = (), model: type[BaseModel] = Config) -> list[tuple[Keys, type[BaseModel]]]:
    """Every kind of table in the file, with the keys that lead to it."""
    inner = [
        ((*path, key), m) for key, field in model.model_fields.items() for m in models_in(field.annotation)
    ]
    return [(path, model), *(table for entry in inner for table in tables(*entry))]


@cache
def arrays() -> set[str]:
    """The headers that take double brackets."""
    return {
        ".".join((*path, key))
        for path, model in tables()
        for key, field in model.model_fields.items()
        if get_origin(field.annotation) is tuple and any(models_in(field.annotation))
    }


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from models_in(inner)
