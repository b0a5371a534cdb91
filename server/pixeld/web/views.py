"""What anyone may look at. Each answer is worked out once, however many viewers ask for it."""

import asyncio
import json
import time
import zlib
from math import inf
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from pixeld.daemon import Daemon
from pixeld.render import PATTERNS, cells
from pixeld_config import Layout
from pixeld_config.layout import PlacedSegment
from pixeld_config.models.base import MAX_CHANNELS
from pixeld_config.spans import spell

from .refusals import RefusedError

PICTURE_SECONDS = 0.08  # a picture is shared by all who ask within this time
MOST_CHANNELS = 512
JSON = "application/json"


class Views:
    """`revision` changes whenever the config's text or its layout does."""

    def __init__(self, daemon: Daemon) -> None:
        self._daemon = daemon
        self._text, self._text_sum, self._changes = "", 0, 0
        self._status: tuple[object, str, bytes] = (None, "", b"")
        self._metrics: tuple[object, bytes] = (None, b"")
        self._layout: asyncio.Future[str] | None = None
        self._pictures: dict[str, tuple[object, bytes]] = {}
        self._picture, self._picture_at = Tagged(b""), -inf
        daemon.on_change.append(self._forget)

    @property
    def revision(self) -> str:
        if (text := self._daemon.store.text) is not self._text:
            self._text_sum, self._text = zlib.crc32(text.encode()), text
        return f"{self._text_sum:08x}-{self._changes}"

    def has_text_of(self, revision: str) -> bool:
        """Whether the config's text is as it was at that revision, which may be from before a restart."""
        return revision.partition("-")[0] == self.revision.partition("-")[0]

    def _forget(self) -> None:
        self._changes += 1
        self._layout, self._pictures, self._picture_at = None, {}, -inf

    async def status(self, _: Request) -> Response:
        status, revision = self._daemon.monitor.status(), self.revision
        if status is not self._status[0] or revision != self._status[1]:
            self._status = status, revision, json.dumps(status | {"revision": revision}).encode()
        return Response(self._status[2], media_type=JSON)

    async def history(self, _: Request) -> Response:
        samples = [json.dumps(sample) for sample in self._daemon.monitor.history]  # one by one frees the GIL
        return Response(f"[{', '.join(samples)}]", media_type=JSON)

    async def layout(self, _: Request) -> Response:
        self._layout = self._layout or asyncio.create_task(asyncio.to_thread(_describe, self._daemon.layout))
        return Response(await asyncio.shield(self._layout), media_type=JSON)

    async def picture(self, request: Request) -> Response:
        if (now := time.monotonic()) - self._picture_at > PICTURE_SECONDS:
            chains = self._daemon.engine.renderer.chains
            for name, chain in chains.items():
                if name not in self._pictures or self._pictures[name][0] is not chain.wire:
                    self._pictures[name] = chain.wire, chain.picture()
            self._picture = Tagged(b"".join(self._pictures[name][1] for name in chains))
            self._picture_at = now
        return await self._picture.send(request)

    async def channels(self, request: Request) -> Response:
        start = _whole_number(request, "start", 1, MAX_CHANNELS)
        span = slice(start - 1, start - 1 + _whole_number(request, "count", MOST_CHANNELS, MOST_CHANNELS))
        frame = self._daemon.engine.intake.mixer.frame
        return JSONResponse(
            {"start": start, "levels": frame.levels[span].tolist(), "live": frame.live[span].tolist()}
        )

    async def metrics(self, _: Request) -> Response:
        if (status := self._daemon.monitor.status()) is not self._metrics[0]:
            self._metrics = status, await asyncio.to_thread(_expose, status)
        return Response(self._metrics[1], media_type="text/plain; version=0.0.4")

    async def health(self, _: Request) -> Response:
        return (
            PlainTextResponse("ok\n") if self._daemon.engine.healthy else PlainTextResponse("stalled\n", 503)
        )


class Tagged:
    """A body that is not sent again to a browser that has it."""

    def __init__(self, body: bytes, media_type: str = "application/octet-stream") -> None:
        self._body, self._media_type = body, media_type
        self._headers = {"etag": f'"{len(body):x}-{zlib.crc32(body):x}"'}

    async def send(self, request: Request) -> Response:
        if request.headers.get("if-none-match") == self._headers["etag"]:
            return Response(None, 304, self._headers)
        return Response(self._body, 200, self._headers, self._media_type)


def _expose(status: dict[str, Any]) -> bytes:
    from .metrics import expose

    return expose(status)


def _whole_number(request: Request, name: str, default: int, most: int) -> int:
    text = request.query_params.get(name, str(default))
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= most):
        raise RefusedError(422, f"{text[:20]!r} will not do", f"Use 1 to {most}.", (name,))
    return int(text)


def _describe(layout: Layout) -> str:
    chains = [
        {"name": chain.name, "leds": chain.leds, "segments": [_shape(one) for one in chain.segments]}
        for chain in layout.chains
    ]
    universes = {
        protocol: [{"universe": n, "start": span.start, "count": len(span)} for n, span in table.items()]
        for protocol, table in layout.universes.items()
    }
    choices = {"patterns": PATTERNS, "chips": list(layout.config.known_chips)}
    document = {"chains": chains, "channels": layout.size, "universes": universes} | choices
    return "".join(json.JSONEncoder().iterencode(document))  # unlike dumps, this lets go of the GIL


def _shape(segment: PlacedSegment) -> dict[str, Any]:
    columns, rows, leds = cells(segment)
    return {
        "name": segment.name,
        "channels": spell([segment.channels]),
        "first_led": segment.first_led,
        "pixels": segment.pixels,
        "grid": {"columns": columns, "rows": rows, "leds": leds.tolist()} if rows > 1 else None,
    }
