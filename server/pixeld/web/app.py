"""Every route, and who may use it."""

import hmac
from collections.abc import Awaitable, Callable, Iterator
from functools import cache
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from pixeld.daemon import Daemon
from pixeld.uploads import Uploads

from .address import Address, own_names
from .changes import Changes
from .guards import Guards
from .refusals import HANDLERS, RefusedError
from .views import Tagged, Views

Endpoint = Callable[[Request], Awaitable[Response]]

_STATIC = Path(__file__).with_name("static")
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def make_app(daemon: Daemon, token: str | None) -> ASGIApp:
    """With no token, nothing can be changed."""
    views, uploads = Views(daemon), Uploads(daemon)
    changes = Changes(daemon, views)

    def signed_in(request: Request) -> bool:
        scheme, _, offered = request.headers.get("authorization", "").partition(" ")
        return bool(
            token and scheme.lower() == "bearer" and hmac.compare_digest(offered.encode(), token.encode())
        )

    async def session(request: Request) -> Response:
        address = Address.of(daemon.layout.config)
        return JSONResponse({"signed_in": signed_in(request), "bind": address and address.bind})

    async def upload_window(request: Request) -> Response:
        if request.method == "POST":
            uploads.open()
        elif request.method == "DELETE":
            uploads.close()
        return JSONResponse(uploads.state())

    def route(path: str, **endpoints: Endpoint) -> Route:
        """Every method but GET needs the token, which is checked before the body is read."""

        async def dispatch(request: Request) -> Response:
            method = "GET" if request.method == "HEAD" else request.method
            if method != "GET" and not signed_in(request):
                fix = "Run `sudo pixeld token` on the server, and open the link that it prints."
                raise RefusedError(401, "a change needs the token", fix)
            return await endpoints[method](request)

        return Route(path, dispatch, methods=list(endpoints))

    routes = [
        route("/api/picture", GET=views.picture),
        route("/api/status", GET=views.status),
        route("/api/channels", GET=views.channels),
        route("/api/history", GET=views.history),
        route("/api/layout", GET=views.layout),
        route("/api/session", GET=session),
        route("/api/controls", PATCH=changes.control),
        route("/api/config", GET=changes.config, PUT=changes.edit),
        route("/api/config/undo", POST=changes.undo),
        route("/api/config/reload", POST=changes.reload),
        route("/api/uploads", GET=upload_window, POST=upload_window, DELETE=upload_window),
        route("/metrics", GET=views.metrics),
        route("/healthz", GET=views.health),
        *(route(path, GET=endpoint) for path, endpoint in _files()),
        *uploads.routes,
    ]
    names = cache(lambda: own_names(daemon.layout.config))
    daemon.on_change.append(names.cache_clear)
    return Guards(Starlette(routes=routes, exception_handlers=HANDLERS), names)


def _files() -> Iterator[tuple[str, Endpoint]]:
    """The page is small, so it is held in memory, and no request ever names a file."""
    for file in _STATIC.iterdir():
        if media_type := _MEDIA_TYPES.get(file.suffix):
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            yield path, Tagged(file.read_bytes(), media_type).send
