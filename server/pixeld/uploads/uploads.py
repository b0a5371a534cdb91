"""Who may upload, and making one change of config out of an upload's two requests.

Upload Output posts the inputs and then the strings; Auto Upload posts them the other way round; each can
also come alone, and nothing marks the end. So the inputs wait a moment for their strings. A half that was
applied alone is redone when the other comes, or taken back if that is refused.
"""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from ipaddress import ip_address, ip_network
from math import ceil
from typing import Any

from pixeld.daemon import REFUSAL_SECONDS, Daemon
from pixeld.status import Finding
from pixeld_config import ConfigError, Layout
from pixeld_config.editing import rewrite
from pixeld_config.errors import fault
from pixeld_config.importers import with_upload
from pixeld_config.text import printable
from pixeld_config.toml.syntax import parse_toml

from .exchange import Half, routes

log = logging.getLogger(__name__)

OPEN_SECONDS = 600
WAIT_SECONDS = 2.0  # how long inputs wait for their strings, before they are applied alone
APART_SECONDS = 30.0  # halves that come further apart are two uploads
XLIGHTS_PORT = 80


@dataclass
class _Upload:
    address: str
    began: float
    halves: dict[Half, bytes] = field(default_factory=dict)
    change: tuple[str, str] | None = None  # the config's text before and after its first half


class Uploads:
    """Made and used on the event loop. `routes` need no token: they refuse unless the owner allows them."""

    def __init__(self, daemon: Daemon, clock: Callable[[], float] = time.monotonic) -> None:
        self.routes = routes(self)
        self._daemon = daemon
        self._clock = clock
        self._open_until = clock()
        self._last: str | None = None
        self._serial: str | None = None  # what the last upload had that was left out
        self._unfinished: _Upload | None = None
        self._waiting: set[asyncio.Task[None]] = set()
        self._applying = asyncio.Lock()
        daemon.on_change.append(self._check_port)
        self._check_port()

    @property
    def layout(self) -> Layout:
        return self._daemon.layout

    def open(self) -> None:
        """Take uploads from any address for ten minutes."""
        self._open_until = self._clock() + OPEN_SECONDS
        self._daemon.monitor.post("upload", [])

    def close(self) -> None:
        self._open_until, self._unfinished = self._clock(), None
        self._daemon.monitor.post("upload", [])

    def state(self) -> dict[str, Any]:
        config, left = self.layout.config, max(0, ceil(self._open_until - self._clock()))
        wrong_port = self._wrong_port() if left or config.upload.allow else None
        return {
            "open": left > 0,
            "seconds_left": left,
            "first_channel": config.input.ddp.first_channel if config.input.ddp.also_from_one else None,
            "last": " ".join(filter(None, [self._last, self._serial])) or None,
            "warning": wrong_port and f"{wrong_port.message} {wrong_port.fix}",
        }

    def greet(self, address: str) -> str | None:
        """A pass begins. Returns the reason if it may not."""
        if (upload := self._under_way(address)) and "strings" in upload.halves:
            self._unfinished = None  # Auto Upload posts its inputs with no greeting between
        if not self._under_way(address) and (refusal := self._gate(address)):
            return refusal
        self._serial = None
        self._daemon.monitor.post("upload_serial", [])
        return None

    def ignore_serial(self, address: str) -> None:
        if self._under_way(address) or not self._gate(address):
            message = "The upload has props on a serial (DMX) port, which pixeld lacks. They stay dark."
            finding = Finding("upload_serial", message, "Move them to another controller in xLights.")
            self._daemon.monitor.post("upload_serial", [finding], REFUSAL_SECONDS)
            self._serial = message

    async def take(self, address: str, half: Half, body: bytes) -> str | None:
        """Take one half of an upload. Returns the reason if it is refused."""
        upload = self._under_way(address)
        if upload and half not in upload.halves:
            self._unfinished = None
        elif refusal := self._gate(address):
            return refusal
        else:
            upload = self._unfinished = _Upload(address, self._clock())
        upload.halves[half] = body
        if "strings" in upload.halves:
            return await self._apply(upload)
        task = asyncio.create_task(self._apply_if_alone(upload))
        self._waiting.add(task)
        task.add_done_callback(self._waiting.discard)
        return None

    def _under_way(self, address: str) -> _Upload | None:
        """The upload that this address has begun, which may finish even if the ten minutes have run out."""
        upload = self._unfinished
        if upload and upload.address == address and self._clock() - upload.began < APART_SECONDS:
            return upload
        return None

    def _gate(self, address: str) -> str | None:
        allowed = self.layout.config.upload.allow
        if self._clock() < self._open_until or any(ip_address(address) in ip_network(n) for n in allowed):
            return None
        fix = (
            "Open them on this page or with 'pixeld uploads open', and upload again; "
            f"or add {address} to upload.allow."
        )
        return self._refuse(address, "uploads are closed.", fix)

    async def _apply_if_alone(self, upload: _Upload) -> None:
        await asyncio.sleep(WAIT_SECONDS)
        if upload is self._unfinished:
            await self._apply(upload)

    async def _apply(self, upload: _Upload) -> str | None:
        store = self._daemon.store
        async with self._applying:
            running = store.text
            before = upload.change[0] if upload.change and upload.change[1] == running else running
            try:
                merge = partial(self._merge, dict(upload.halves), before, running)
                await self._daemon.change(merge, amend=before != running)
            except ConfigError as error:
                if before != running == store.text:
                    with suppress(ConfigError):  # the daemon has reported it
                        await self._daemon.undo()
                cause, more = error.mistakes[0], len(error.mistakes) - 1
                why = str(cause).removesuffix(printable(cause.fix)).strip()
                return self._refuse(upload.address, why + (f" ({more} more.)" if more else ""), cause.fix)
            upload.change = before, store.text
            self._last = f"The upload from {upload.address} " + (
                "changed nothing." if store.text == before else f"was applied: {_summary(self.layout)}."
            )
            log.info("%s", self._last)
            self._daemon.monitor.post("upload", [])
            return None

    def _merge(self, halves: dict[Half, bytes], before: str, expected: str, running: str) -> str:
        """Runs in a thread."""
        if running != expected:
            raise fault("the config was being changed at that moment", "Upload again.")
        try:
            documents: dict[str, Any] = {
                half: json.loads(body.decode(errors="replace")) for half, body in halves.items()
            }
        except (ValueError, RecursionError):
            raise fault("it is not JSON", "Upload from xLights.") from None
        data = parse_toml(before)
        merged = with_upload(data, documents, self._daemon.store.path)
        return before if merged == data else rewrite(before, merged)

    def _refuse(self, address: str, why: str, fix: str) -> str:
        message = f"The upload from {address} was refused, and the old config runs on: {why}"
        self._daemon.monitor.post("upload", [Finding("upload_refused", message, fix)], REFUSAL_SECONDS)
        self._last = printable(f"{message} {fix}")
        return self._last

    def _wrong_port(self) -> Finding | None:
        if (port := self.layout.config.web.port) == XLIGHTS_PORT:
            return None
        message = f"xLights uploads only to port {XLIGHTS_PORT}, and pixeld's page is on port {port}."
        return Finding("upload_port", message, f"Set web.port = {XLIGHTS_PORT}.")

    def _check_port(self) -> None:
        finding = self._wrong_port() if self.layout.config.upload.allow else None
        self._daemon.monitor.post("upload_port", [finding] if finding else [])


def _summary(layout: Layout) -> str:
    props = sum(bool(segment.pixels) for chain in layout.chains for segment in chain.segments)
    ports = sum(bool(chain.leds) for chain in layout.chains)
    return f"{props} prop(s) on {ports} port(s), from channel {layout.config.input.ddp.first_channel}"
