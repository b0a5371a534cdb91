"""The live controls and the config: what a request may change."""

import asyncio
from dataclasses import asdict, replace
from typing import Any, TypeVar

from pydantic import Field, JsonValue, StrictBool, StrictInt, ValidationError
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from pixeld.daemon import Daemon
from pixeld.render import PATTERNS, Pattern
from pixeld_config import ConfigError, Mistake
from pixeld_config.errors import Place
from pixeld_config.models.base import MAX_FILE_BYTES, Fraction, Model, Name
from pixeld_config.text import suggest
from pixeld_config.toml.syntax import parse_toml

from .paths import keep_paths
from .refusals import RefusedError
from .views import Views

Body = TypeVar("Body", bound=Model)


class _PatternBody(Model):
    kind: Name
    chain: Name | None = None
    segment: StrictInt | None = Field(None, ge=0)
    brightness: Fraction | None = None


class _ControlsBody(Model):
    brightness: Fraction = 1.0
    blackout: StrictBool = False
    pattern: _PatternBody | None = None


class _ConfigBody(Model):
    config: dict[str, JsonValue]
    revision: str | None = None


class Changes:
    """Each answers with the state that it has left."""

    def __init__(self, daemon: Daemon, views: Views) -> None:
        self._daemon = daemon
        self._views = views
        self._parsed: tuple[str, dict[str, Any]] = ("", {})

    async def control(self, request: Request) -> Response:
        body, engine = await _read(request, _ControlsBody), self._daemon.engine
        given = body.model_dump(exclude_unset=True)
        if body.pattern:
            self._check_pattern(body.pattern)
            given["pattern"] = Pattern(**given["pattern"])
        engine.controls = replace(engine.controls, **given)
        self._daemon.monitor.refresh()
        return JSONResponse(asdict(engine.controls))

    async def config(self, _: Request) -> Response:
        store = self._daemon.store
        text, facts = store.text, {"revision": self._views.revision, "can_undo": store.previous is not None}
        if text is not self._parsed[0]:
            self._parsed = text, await asyncio.to_thread(parse_toml, text)
        return JSONResponse({"config": self._parsed[1], "saved": store.path is not None} | facts)

    async def edit(self, request: Request) -> Response:
        body = await _read(request, _ConfigBody)

        def edited(text: str) -> str:
            if body.revision is not None and not self._views.has_text_of(body.revision):
                fix = "Discard this edit, and make it again."
                raise RefusedError(409, "the config has changed since it was read", fix)
            new = _rewritten(text, body.config)
            if len(new.encode()) > MAX_FILE_BYTES:
                raise RefusedError(413, "the config would be too large to load", "Make it smaller.")
            keep_paths(text, new)
            return new

        await self._daemon.change(edited)
        return await self.config(request)

    async def undo(self, request: Request) -> Response:
        if not await self._daemon.undo(keep_paths):
            raise RefusedError(409, "there is nothing to undo", "Edit the config instead.")
        return await self.config(request)

    async def reload(self, request: Request) -> Response:
        await self._daemon.reload()
        return await self.config(request)

    def _check_pattern(self, pattern: _PatternBody) -> None:
        sizes = {chain.name: len(chain.segments) for chain in self._daemon.layout.chains}
        for key, name, known in (("kind", pattern.kind, PATTERNS), ("chain", pattern.chain, sizes)):
            if name is not None and name not in known:
                raise RefusedError(422, f"unknown {key} {name!r}", suggest(name, known), ("pattern", key))
        size = sizes[pattern.chain] if pattern.chain else max(sizes.values())
        if (pattern.segment or 0) >= size:
            message = f"there is no segment {pattern.segment}"
            raise RefusedError(422, message, f"Use 0 to {size - 1}.", ("pattern", "segment"))


def _rewritten(text: str, data: dict[str, Any]) -> str:
    """JSON is not quite TOML: a browser sends 1.0 back as 1, and a list may hold a null."""
    from pixeld_config.editing import rewrite
    from pixeld_config.toml.patching import pair_up

    def as_toml(new: Any, old: Any, place: Place) -> Any:
        if isinstance(new, dict):
            old = old if isinstance(old, dict) else {}
            return {key: as_toml(value, old.get(key), (*place, key)) for key, value in new.items()}
        if isinstance(new, list):
            if None in new:
                raise RefusedError(422, "a list cannot hold a null", "Leave that entry out.", place)
            olds = {i: old[j] for i, j in pair_up(old, new).items()} if isinstance(old, list) else {}
            return [as_toml(value, olds.get(i), (*place, i)) for i, value in enumerate(new)]
        return old if isinstance(old, float) and type(new) is int and new == old else new

    return rewrite(text, as_toml(data, parse_toml(text), ()))


async def _read(request: Request, model: type[Body]) -> Body:
    try:
        return model.model_validate_json(await request.body())
    except ValidationError as failure:
        fix = f"Send a JSON object with these keys: {', '.join(model.model_fields)}."
        raise ConfigError([Mistake(e["loc"], e["msg"], fix) for e in failure.errors()[:20]]) from None
