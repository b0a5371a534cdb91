"""Keeps the page up, at the address that the config gives. Whatever befalls it, the lights run on."""

import asyncio
import errno
import gc
import logging
import socket
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from pixeld.daemon import Daemon
from pixeld.status import Finding

from .address import Address
from .tokens import kept_token, token_files

if TYPE_CHECKING:
    from starlette.types import ASGIApp

log = logging.getLogger(__name__)

RETRY_SECONDS = 2.0
_REFUSALS = {
    errno.EADDRINUSE: ("another program has the port", "Stop that program, or change web.port."),
    errno.EACCES: ("this user may not open a port below 1024", "Set web.port to 8080, or run the service."),
    errno.EADDRNOTAVAIL: ("this machine has no such address", "Correct web.bind or input.bind."),
}


class Site:
    """It listens from the moment that it is made, so that an early request waits and is not refused."""

    def __init__(self, daemon: Daemon, token: str | None = None) -> None:
        self._daemon = daemon
        self._token = token
        self._app: ASGIApp | None = None
        self._changed = asyncio.Event()
        self._address = self._wanted()
        self._socket = self._listen()
        daemon.on_change.append(self._changed.set)

    async def run(self) -> None:
        crashed = False
        while True:
            if self._socket and self._address:
                try:
                    with self._socket:
                        await self._serve(self._socket, self._address)
                except Exception:
                    if not crashed:
                        log.exception("the web page met a bug in pixeld; the lights run on")
                    crashed = True
                    await asyncio.sleep(RETRY_SECONDS)
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(RETRY_SECONDS if self._address else None):
                        await self._until_moved()
            self._address = self._wanted()
            self._socket = self._listen()

    def _wanted(self) -> Address | None:
        return Address.of(self._daemon.layout.config)

    async def _until_moved(self) -> None:
        while self._wanted() == self._address:
            self._changed.clear()
            await self._changed.wait()

    def _listen(self) -> socket.socket | None:
        listener, findings = None, []
        if address := self._address:
            self._token = self._token or kept_token()
            try:
                listener = socket.create_server(address)
            except OSError as error:
                why, fix = _REFUSALS.get(error.errno or 0, (error.strerror, "Check web.port and web.bind."))
                message = f"There is no web page at {address.bind}:{address.port}: {why}."
                findings.append(Finding("no_page", message, f"{fix} pixeld keeps trying."))
            if not self._token:
                where = next((str(file.parent) for file in token_files()), "a home folder")
                message = f"The web page can change nothing, because no token can be kept in {where}."
                fix = "Make it writable, or set STATE_DIRECTORY to a folder that is, and restart pixeld."
                findings.append(Finding("no_token", message, fix, problem=False))
        self._daemon.monitor.post("web", findings)
        return listener

    async def _serve(self, listener: socket.socket, address: Address) -> None:
        for module in (".app", ".mdns", ".server"):  # in a thread, as they take seconds on a small board
            await asyncio.to_thread(import_module, module, __package__)
        from .app import make_app
        from .mdns import announce
        from .server import serving

        self._app = self._app or make_app(self._daemon, self._token)
        async with serving(self._app, listener), asyncio.TaskGroup() as group:
            gc.freeze()
            log.info("the web page is at %s", " and ".join(address.urls()))
            announcing = group.create_task(announce(self._daemon, address))
            await self._until_moved()
            announcing.cancel()
