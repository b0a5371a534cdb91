"""HTTP on a socket that is already listening, with a cap on connections and on how long each may dawdle.

uvicorn's own Server is not used: it takes over the signals, and wakes ten times a second.
"""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.types import ASGIApp
from uvicorn import Config
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.server import ServerState

MAX_CONNECTIONS = 64
PATIENCE_SECONDS = 30.0  # from one answer to the next: for reading it, and sending a whole request
GRACE_SECONDS = 0.5  # for answers that are under way when the server stops


class _Connection(H11Protocol):
    """When there are too many, the one that has gone longest without an answer makes room."""

    _deadline: asyncio.TimerHandle

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._wait()
        if len(self.connections) > MAX_CONNECTIONS:
            ours = (one for one in self.connections if isinstance(one, _Connection) and one is not self)
            stalest = min(ours, key=lambda one: one._deadline.when())  # noqa: SLF001
            self.connections.discard(stalest)
            stalest.transport.abort()

    def on_response_complete(self) -> None:
        self._deadline.cancel()
        self._wait()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    def _wait(self) -> None:
        self._deadline = self.loop.call_later(PATIENCE_SECONDS, self.transport.abort)


@asynccontextmanager
async def serving(app: ASGIApp, listener: socket.socket) -> AsyncIterator[None]:
    config = Config(
        app,
        http=_Connection,
        ws="none",
        lifespan="off",
        interface="asgi3",
        proxy_headers=False,
        log_config=None,
        log_level="error",  # it would otherwise log each malformed request
        access_log=False,
    )
    state = ServerState()
    server = await asyncio.get_running_loop().create_server(
        lambda: _Connection(config, state, {}), sock=listener.dup()
    )
    try:
        yield
    finally:
        server.close()
        if state.tasks:
            await asyncio.wait(state.tasks, timeout=GRACE_SECONDS)
        for connection in list(state.connections):
            connection.transport.abort()
